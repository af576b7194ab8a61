package results

import (
	"maps"
	"math"
	"time"

	"meshemu/emulator/internal/histogram"
	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/node"
	"meshemu/emulator/internal/scenario"
	"meshemu/emulator/internal/version"
)

// NewLedger opens an account for each leg of a scenario.
func NewLedger(s *scenario.Scenario) *ledger.Ledger {
	legs := s.Legs()
	book := ledger.New(len(legs), s.NodeCount())
	for id, leg := range legs {
		book.Stops(id, s.Flows[leg.Flow].Stop)
	}
	for _, flow := range s.ProtocolFlows() {
		if flow.Members != nil {
			book.Group(flow.ID, flow.Members)
		}
	}
	followFlows(s, book)
	return book
}

// traffic is the traffic of a leg, a flow, a node or the whole run.
type traffic struct {
	ledger.Totals
	frames node.Transmissions
	// offered is the packets that Delivered is a share of, and they were sent from start to stop.
	offered     int
	start, stop time.Duration
}

// offer adds packets that a flow sent, in a run that reached end.
func (t *traffic) offer(flow scenario.Flow, sent int, end time.Duration) {
	t.offered += sent
	t.cover(flow.Start, min(flow.Stop, end))
}

// cover widens the time of the traffic.
func (t *traffic) cover(start, stop time.Duration) {
	if start >= stop {
		return
	}
	if t.stop == 0 {
		t.start = start
	}
	t.start, t.stop = min(t.start, start), max(t.stop, stop)
}

func (t *traffic) throughput() Measure {
	return share(8*float64(t.BytesBy(t.stop)), (t.stop - t.start).Seconds())
}

// share is a quotient, which does not exist if the whole is 0.
func share[N int | float64](part, whole N) Measure {
	if whole == 0 {
		return Measure(math.NaN())
	}
	return Measure(float64(part) / float64(whole))
}

func (t *traffic) figures() Figures {
	f, delays := t.frames, t.Delay.QuantilesMs(0.5, 0.95, 0.99)
	return Figures{
		Sent: t.Sent, Delivered: t.Delivered, Drops: notNil(t.Drops), InFlight: t.InFlight,
		Unaccounted: t.Unaccounted, Corrupt: t.Corrupt, Duplicates: t.Duplicates,
		DeliveryRatio: share(t.Delivered, t.offered),
		ThroughputBps: t.throughput(),
		DelayMs:       Delay{Measure(t.Delay.MeanMs()), Measure(delays[0]), Measure(delays[1]), Measure(delays[2])},
		Transmissions: Transmissions{f.Data, f.Coded, f.Control, notNil(f.CodedBySize), f.Bytes, f.ControlBytes},
		CodedShare:    share(f.Coded, f.Data),
	}
}

// Run is what is known of a job besides its outcome.
type Run struct {
	Mode string
	// Versions has those that the mode adds, and Warnings those given before the start.
	Versions map[string]string
	Warnings []string
	Took     time.Duration
}

// New works out the result of a finished job.
func New(run Run, j job.Job, outcome job.Outcome) *Result {
	s := j.Scenario
	r := &Result{
		Format: resultFormat, Mode: run.Mode, Protocol: s.Protocol.Name, QueueRule: s.QueueRule(), Seed: s.Seed,
		Versions:  version.All(),
		DurationS: outcome.Reached.Seconds(), Counters: map[string]int{}, Flows: []FlowResult{},
		Timing: Timing{WallS: run.Took.Seconds()},
	}
	maps.Copy(r.Versions, run.Versions)
	if live := outcome.Live; live != nil {
		r.Timing.LagMs, r.Timing.NodeLagMs = newLag(&live.Lag), newLag(&live.NodeLag)
		r.Timing.OrderLagMs = newLag(&live.OrderLag)
		r.Timing.Slowdown, r.Timing.NodeRSSMB = j.Slowdown, float64(live.NodeBytes)/1e6
	}

	accounts, atNodes := j.Ledger.Close()
	var total traffic
	nodes := make([]traffic, len(atNodes))
	for n := range nodes {
		nodes[n].Totals = atNodes[n]
	}
	r.addFlows(s, accounts, outcome, &total, nodes)
	total.Corrupt = 0 // some corrupt packets name no flow, but each has its node
	for n, stats := range outcome.Nodes {
		total.Corrupt += nodes[n].Corrupt
		total.frames.Add(&stats.Transmissions)
		nodes[n].frames = stats.Transmissions
		r.Nodes = append(r.Nodes, NodeResult{ID: n, Figures: nodes[n].figures(),
			Forwarded: stats.Forwarded, MaxQueue: stats.MaxQueue, Counters: notNil(stats.Counters)})
		for name, count := range stats.Counters {
			r.Counters[name] += count
		}
	}
	r.Figures, r.Programs, r.starved = total.figures(), newPrograms(r.Counters), starvedFlows(s, accounts, outcome.Reached)
	r.addLinkLoad(s, outcome)
	r.Radio = newRadioResult(s, j.Channel)
	r.timeline = newTimeline(j, outcome, &total.Delay)
	r.Timing.RSSMB = float64(job.PeakBytes()) / 1e6
	r.addWarnings(j, outcome, run.Warnings)
	r.addLinux(j.Scenario, outcome.Live)
	return r
}

// addFlows lists the flows, and adds their traffic to the total and to the nodes at their ends.
func (r *Result) addFlows(s *scenario.Scenario, accounts []ledger.Totals, outcome job.Outcome, total *traffic, nodes []traffic) {
	legs := s.Legs()
	flows := make([]traffic, len(s.Flows))
	for _, stats := range outcome.Nodes {
		for _, frames := range stats.ByFlow {
			if frames.FirstLeg < len(legs) {
				flows[legs[frames.FirstLeg].Flow].frames.Add(frames.Transmissions())
			}
		}
	}
	receivers := make([][]ReceiverResult, len(s.Flows))
	broken := make([]bool, len(s.Flows))
	var anycast traffic
	for id, leg := range legs {
		flow, account := s.Flows[leg.Flow], &accounts[id]
		var own traffic
		for _, t := range []*traffic{&own, &flows[leg.Flow], total} {
			t.Add(account)
			t.offer(flow, account.Sent, outcome.Reached)
		}
		sink := &anycast
		if leg.To != scenario.AnyGateway {
			sink = &nodes[leg.To]
		}
		sink.offer(flow, account.Sent, outcome.Reached)
		broken[leg.Flow] = broken[leg.Flow] || own.breaksBounds(flow)
		nodes[flow.From].Unaccounted += account.Unaccounted
		if flow.To.Group != nil {
			f := own.figures()
			receivers[leg.Flow] = append(receivers[leg.Flow],
				ReceiverResult{leg.To, f.Sent, f.Delivered, f.Drops, f.DeliveryRatio, f.DelayMs})
		}
	}
	offerToGateways(&anycast, s.Gateways(), nodes)
	for id, flow := range s.Flows {
		result := FlowResult{ID: id, From: flow.From, To: flow.To.Value(), Figures: flows[id].figures(), Receivers: receivers[id]}
		result.Admitted = result.Transmissions.Data > 0
		if held := !broken[id]; result.Admitted && (flow.MaxDelay > 0 || flow.MaxLoss > 0) && result.Sent > result.InFlight {
			result.BoundsHeld = &held
		}
		r.Flows = append(r.Flows, result)
	}
}

// offerToGateways adds the flows whose gateway the protocol chooses. What they lost was for no one
// gateway, so where there are several, none has a delivery ratio.
func offerToGateways(anycast *traffic, gateways []int, nodes []traffic) {
	for _, n := range gateways {
		nodes[n].cover(anycast.start, anycast.stop)
		if nodes[n].offered += anycast.offered; anycast.offered > 0 && len(gateways) > 1 {
			nodes[n].offered = 0
		}
	}
}

// breaksBounds goes by what was seen of a leg, and not by the protocol's word.
func (t *traffic) breaksBounds(flow scenario.Flow) bool {
	settled := t.Sent - t.InFlight
	late := flow.MaxDelay > 0 && settled > 0 && !(t.Delay.QuantileMs(0.95) <= flow.MaxDelay.Seconds()*1000)
	return late || flow.MaxLoss > 0 && float64(share(settled-t.Delivered, settled)) > flow.MaxLoss
}

func newLag(h *histogram.Histogram) Lag {
	if h.N == 0 {
		return Lag{}
	}
	return Lag{h.QuantileMs(0.5), h.QuantileMs(0.99), h.QuantileMs(1)}
}

// notNil makes JSON show an empty object, not null.
func notNil[K comparable](m map[K]int) map[K]int {
	out := map[K]int{}
	maps.Copy(out, m)
	return out
}
