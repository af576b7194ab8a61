package emulator

import (
	"maps"
	"runtime"
	"time"

	"meshemu/emulator/internal/histogram"
	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/node"
	"meshemu/emulator/internal/scenario"
)

// newResult works out the figures of a finished job.
func newResult(e engine, j job.Job, outcome job.Outcome, wall time.Duration) *Result {
	s := j.Scenario
	r := &Result{
		Format: resultFormat, Mode: e.mode, Protocol: s.Protocol.Name, Seed: s.Seed,
		Versions:  map[string]string{"meshemu": Version(), "go": runtime.Version()},
		DurationS: outcome.Reached.Seconds(), Counters: map[string]int{}, Flows: []FlowResult{},
		Timing: Timing{WallS: wall.Seconds()},
	}
	if e.ns3 != "" {
		r.Versions["ns3"] = e.ns3
	}
	if live := outcome.Live; live != nil {
		r.Timing.LagMs, r.Timing.NodeLagMs = newLag(&live.Lag), newLag(&live.NodeLag)
		r.Timing.Slowdown, r.Timing.NodeRSSMB = j.Slowdown, float64(live.NodeBytes)/1e6
	}

	var frames node.Transmissions
	flowFrames := make([]node.Transmissions, len(s.Flows))
	for _, stats := range outcome.Nodes {
		frames.Add(&stats.Transmissions)
		for flow, t := range stats.ByFlow {
			if flow < len(flowFrames) {
				flowFrames[flow].Add(t)
			}
		}
		for name, n := range stats.Counters {
			r.Counters[name] += n
		}
	}

	flows, nodes := j.Ledger.Close()
	var total ledger.Totals
	var all offer
	inbound := make([]offer, len(nodes))
	for id, flow := range s.Flows {
		var own offer
		for _, o := range []*offer{&own, &all, &inbound[flow.To]} {
			o.add(flow, &flows[id], outcome.Reached)
		}
		total.Add(&flows[id])
		nodes[flow.From].Unaccounted += flows[id].Unaccounted
		r.Flows = append(r.Flows, FlowResult{id, flow.From, flow.To, newFigures(&flows[id], own, flowFrames[id])})
	}
	total.Corrupt = 0 // some corrupt packets name no flow, but each has its node
	for id, stats := range outcome.Nodes {
		total.Corrupt += nodes[id].Corrupt
		r.Nodes = append(r.Nodes, NodeResult{id, newFigures(&nodes[id], inbound[id], stats.Transmissions),
			stats.Forwarded, stats.MaxQueue, notNil(stats.Counters)})
	}
	r.Figures = newFigures(&total, all, frames)
	return r
}

// offer is what some flows sent and delivered, and from when to when.
type offer struct {
	flows, sent, bitsDelivered int
	start, stop                time.Duration
}

func (o *offer) add(flow scenario.Flow, t *ledger.Totals, end time.Duration) {
	if flow.Start >= end {
		return
	}
	if o.flows++; o.flows == 1 {
		o.start = flow.Start
	}
	o.start, o.stop = min(o.start, flow.Start), max(o.stop, min(flow.Stop, end))
	o.sent += t.Sent
	o.bitsDelivered += 8 * flow.Size * t.Delivered
}

func newFigures(t *ledger.Totals, o offer, frames node.Transmissions) Figures {
	return Figures{
		Sent: t.Sent, Delivered: t.Delivered, Drops: notNil(t.Drops), InFlight: t.InFlight,
		Unaccounted: t.Unaccounted, Corrupt: t.Corrupt, Duplicates: t.Duplicates,
		DeliveryRatio: Measure(float64(t.Delivered) / float64(o.sent)),
		ThroughputBps: Measure(float64(o.bitsDelivered) / (o.stop - o.start).Seconds()),
		DelayMs: Delay{Measure(t.Delay.MeanMs()), Measure(t.Delay.QuantileMs(0.5)),
			Measure(t.Delay.QuantileMs(0.95)), Measure(t.Delay.QuantileMs(0.99))},
		Transmissions: Transmissions{frames.Data, frames.Coded, frames.Control, notNil(frames.CodedBySize),
			frames.Bytes, frames.ControlBytes},
	}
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
