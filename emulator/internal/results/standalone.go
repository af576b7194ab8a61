package results

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/live"
	"meshemu/emulator/internal/scenario"
	"meshemu/emulator/internal/version"
)

// Standalone is the result.json of emulator.RunNode: what one node saw, and no more. docs/tapbridge.md
// defines the fields.
type Standalone struct {
	// Dir is the folder that holds the node's files.
	Dir string `json:"-"`

	Format    int               `json:"format"`
	Mode      string            `json:"mode"`
	Node      int               `json:"node"`
	Protocol  string            `json:"protocol"`
	QueueRule string            `json:"queue_rule,omitempty"`
	Seed      uint64            `json:"seed"`
	Versions  map[string]string `json:"versions"`
	Valid     bool              `json:"valid"`
	Warnings  []string          `json:"warnings"`
	DurationS float64           `json:"duration_s"`
	Pacing    string            `json:"pacing"`

	Sent          int              `json:"sent"`
	Delivered     int              `json:"delivered"`
	Drops         map[string]int   `json:"drops"`
	Unconfirmed   int              `json:"unconfirmed"`
	InFlight      int              `json:"in_flight"`
	Corrupt       int              `json:"corrupt"`
	Duplicates    int              `json:"duplicates"`
	ThroughputBps Measure          `json:"throughput_bps"`
	DelayMs       Delay            `json:"delay_ms"`
	Transmissions Transmissions    `json:"transmissions"`
	Forwarded     int              `json:"forwarded"`
	MaxQueue      int              `json:"max_queue"`
	Counters      map[string]int   `json:"counters"`
	Flows         []StandaloneFlow `json:"flows"`
	NodeLagMs     Lag              `json:"node_lag_ms"`
}

// StandaloneFlow is what a node knows of a flow that starts or may end there.
type StandaloneFlow struct {
	ID   int `json:"id"`
	From int `json:"from"`
	To   any `json:"to"`
	// Sent is nil except at the source, and Delivered except at a sink.
	Sent          *int    `json:"sent"`
	Delivered     *int    `json:"delivered"`
	ThroughputBps Measure `json:"throughput_bps"`
	DelayMs       Delay   `json:"delay_ms"`
}

// StandaloneLedger keeps fates from the ledger, which could only settle them with all nodes' reports.
type StandaloneLedger struct {
	ends              *ledger.Ledger
	drops             map[string]int
	unconfirmed, held int
}

// NewStandaloneLedger opens the books of one node.
func NewStandaloneLedger(s *scenario.Scenario) *StandaloneLedger {
	return &StandaloneLedger{ends: NewLedger(s), drops: map[string]int{}}
}

// Record takes an entry.
func (l *StandaloneLedger) Record(e ledger.Entry) {
	switch {
	case e.Event == ledger.Held:
		l.held++
	case e.Event == ledger.GivenUp, e.Reason == "unacknowledged": // transmitted, so it may well have arrived
		l.unconfirmed++
	case e.Event == ledger.Dropped:
		l.drops[e.Reason]++
	default:
		l.ends.Record(e)
	}
}

// NewStandalone works out the figures of a node that has ended.
func NewStandalone(s *scenario.Scenario, setup live.Standalone, book *StandaloneLedger, outcome *live.StandaloneOutcome) *Standalone {
	self, stats := int(setup.Plan.Config.Self), &outcome.Stats
	// timed gives the figures that need a clock in common with the source.
	timed := func(t *traffic) (Measure, Delay) {
		if setup.Start.IsZero() {
			t = &traffic{}
		}
		return t.throughput(), t.figures().DelayMs
	}
	accounts, atNodes := book.ends.Close()
	here := traffic{Totals: atNodes[self]}
	r := &Standalone{
		Format: resultFormat, Mode: "node", Node: self, Protocol: s.Protocol.Name, QueueRule: s.QueueRule(), Seed: s.Seed,
		Versions: version.All(), DurationS: outcome.Reached.Seconds(),
		Sent: here.Sent, Delivered: book.ends.Delivered, Drops: book.drops, Unconfirmed: book.unconfirmed, InFlight: book.held,
		Corrupt: here.Corrupt, Duplicates: here.Duplicates,
		Transmissions: (&traffic{frames: stats.Transmissions}).figures().Transmissions,
		Forwarded:     stats.Forwarded, MaxQueue: stats.MaxQueue, Counters: notNil(stats.Counters),
		Flows: []StandaloneFlow{}, NodeLagMs: newLag(&outcome.Lag),
	}
	flows, sinks := make([]traffic, len(s.Flows)), make([]bool, len(s.Flows))
	for id, leg := range s.Legs() {
		flows[leg.Flow].Add(&accounts[id])
		sinks[leg.Flow] = sinks[leg.Flow] || leg.To == self || leg.To == scenario.AnyGateway && setup.Plan.Config.Gateway
	}
	for id, flow := range s.Flows {
		f := StandaloneFlow{ID: id, From: flow.From, To: flow.To.Value()}
		if flow.From == self {
			f.Sent = &flows[id].Sent
		}
		if sinks[id] {
			f.Delivered = &flows[id].Delay.N
			flows[id].offer(flow, 0, outcome.Reached)
			here.offer(flow, 0, outcome.Reached)
		}
		f.ThroughputBps, f.DelayMs = timed(&flows[id])
		if f.Sent != nil || f.Delivered != nil {
			r.Flows = append(r.Flows, f)
		}
	}
	r.ThroughputBps, r.DelayMs = timed(&here)
	r.addWarnings(s, setup, outcome)
	return r
}

func (r *Standalone) addWarnings(s *scenario.Scenario, setup live.Standalone, outcome *live.StandaloneOutcome) {
	r.Warnings = []string{}
	warn := func(when bool, format string, args ...any) {
		if when {
			r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
		}
	}
	limit := s.MaxLag.Seconds() * 1000
	warn(outcome.Fault != nil, "%v", outcome.Fault)
	warn(outcome.Fault == nil && outcome.Reached < s.Duration, "interrupted after %.1f s of %g s", r.DurationS, s.Duration.Seconds())
	warn(r.NodeLagMs.P99 > limit, "the node ran %.3g ms behind the clock at the 99th percentile, and max_lag is %g ms", r.NodeLagMs.P99, limit)
	r.Valid = len(r.Warnings) == 0

	if r.Pacing = "airtime"; outcome.Statuses {
		r.Pacing = "status"
	}
	warn(!outcome.Statuses, "no status came from ns-3, so the node used self-pacing by estimated airtime, found broken links "+
		"by HELLO loss, and does not know which of its frames arrived")
	warn(!outcome.Statuses && s.Radio.Rate.Control != "", "the node cannot see which rates ns-3 chose, so it paced itself by "+
		"those that the scenario's radio and places allow; throughput is low or delay is high if the script's differ")
	warn(true, "the node cannot tell whether ns-3 kept up with the clock")
	warn(setup.Start.IsZero(), "without --start the nodes have no common clock, so delays and throughput are not known")
	warn(!outcome.Heard && !outcome.Statuses, "no frame came from %s", setup.TAP)
	warn(outcome.Talks, "Linux has an address on %s and sends frames of its own, from which TapBridge may learn the wrong "+
		"MAC address: run `ip link set %[1]s addrgenmode none` before it goes up, and give it no address", setup.TAP)
	warn(slices.ContainsFunc(s.Apps, func(a scenario.App) bool { return a.Node == r.Node }), "the node's apps were not run; they need mode tap")
	warn(r.Corrupt > 0, "%d packets arrived with wrong bytes; all nodes need the same scenario and seed", r.Corrupt)
	warn(r.Duplicates > 0, "%d packets arrived a second time", r.Duplicates)
}

// JSON returns the text of result.json.
func (r *Standalone) JSON() []byte { return append(indenter("")(r), '\n') }

// WriteSummary writes the result for a person to read.
func (r *Standalone) WriteSummary(w io.Writer) error {
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-9s%s\n", label, fmt.Sprintf(format, args...))
	}
	fmt.Fprintf(&text, "%s on node %d: %.4g s, seed %d, paced by %s\n\n", r.Protocol, r.Node, r.DurationS, r.Seed, r.Pacing)
	line("packets", "%d sent from here, %d delivered here, %d still held", r.Sent, r.Delivered, r.InFlight)
	line("drops", "%s; %d more left with no word of their arrival", countList(r.Drops), r.Unconfirmed)
	line("frames", "%d data, of which %d coded; %d control", r.Transmissions.Data, r.Transmissions.Coded, r.Transmissions.Control)
	line("files", "%s", r.Dir)
	for _, warning := range r.Warnings {
		line("warning", "%s", warning)
	}
	line("result", "%s", map[bool]string{true: "valid", false: "NOT VALID"}[r.Valid])
	_, err := io.WriteString(w, text.String())
	return err
}
