package node

import (
	"iter"
	"slices"
	"testing"
	"time"

	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/scenario"
	"meshemu/internal/driver"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// direct sends every packet straight to node 1, after doing to it what the test asks.
type direct struct {
	host   protocols.Host
	tamper func(wire.IPv4) []wire.IPv4
	queue  []wire.IPv4
}

func init() {
	protocols.Register(protocols.Spec{Name: "direct", New: func(host protocols.Host, c protocols.Config) protocols.Protocol {
		return &direct{host: host, tamper: c.Options["tamper"].(func(wire.IPv4) []wire.IPv4)}
	}})
}

func (d *direct) Start()                                 { d.host.After(time.Second, func() { d.host.Count("timer", 1) }) }
func (d *direct) Send(p wire.IPv4)                       { d.queue = append(d.queue, d.tamper(p)...) }
func (d *direct) Receive(frame wire.Ethernet)            { d.host.Deliver(frame.Payload()) }
func (d *direct) Done(protocols.Frame, protocols.Status) {}
func (d *direct) QueueLen() int                          { return len(d.queue) }

func (d *direct) Next() (protocols.Frame, bool) {
	if len(d.queue) == 0 {
		return protocols.Frame{}, false
	}
	p := d.queue[0]
	d.queue = d.queue[1:]
	frame := wire.NewEthernet(wire.Node(1).MAC(), wire.Node(0).MAC(), wire.TypeIPv4, p)
	return protocols.Frame{Bytes: frame, Packets: []wire.PacketID{p.ID()}}, true
}

func (d *direct) Held() iter.Seq[wire.PacketID] {
	var ids []wire.PacketID
	for _, p := range d.queue {
		ids = append(ids, p.ID())
	}
	return slices.Values(ids)
}

type fakeRadio struct{ frames [][]byte }

func (r *fakeRadio) Send(frame []byte) { r.frames = append(r.frames, frame) }
func (r *fakeRadio) Power(bool)        { r.frames = nil }

func TestOnlyAWaitThatLagCausedCountsAsStarved(t *testing.T) {
	const lull, lag = time.Second, 30 * time.Millisecond
	for burst, want := range map[int]time.Duration{1: 0, 5: lag} {
		var agenda Agenda
		repeat := func(p wire.IPv4) []wire.IPv4 { return slices.Repeat([]wire.IPv4{p}, burst) }
		n, err := New(Plan{Protocol: "direct", Duration: 2 * lull, Config: protocols.Config{Options: map[string]any{"tamper": repeat}},
			Sources: []Source{{To: wire.Node(1).Addr(), Flow: scenario.Flow{Sending: scenario.Sending{PPS: 1, Size: 100, Start: lull, Stop: 2 * lull}}}},
		}, &agenda, &fakeRadio{}, func(ledger.Entry) {}, nil)
		if err != nil {
			t.Fatal(err)
		}
		for agenda.Next() <= lull {
			agenda.Fire()
		}
		agenda.MoveTo(lull + lag)
		if n.Done(protocols.Sent, driver.Attempts{Idle: lull + lag}); n.Stats().Pace.Starved != want {
			t.Errorf("a late burst of %d starved the radio for %v, want %v", burst, n.Stats().Pace.Starved, want)
		}
	}
}

// runPair sends ten packets from node 0 to node 1 in a second, over a radio that works or is stuck.
func runPair(t *testing.T, tamper func(wire.IPv4) []wire.IPv4, stuck bool, events ...scenario.Event) (ledger.Totals, Stats) {
	t.Helper()
	var agenda Agenda
	var radios [2]fakeRadio
	var nodes [2]*Node
	book := ledger.New(1, 2)
	for n := range nodes {
		plan := Plan{Protocol: "direct", Events: events,
			Config:   protocols.Config{Self: wire.Node(n), Options: map[string]any{"tamper": tamper}},
			Duration: 2 * time.Second, Sinks: map[int]Sink{0: {From: 0, Size: 100}}}
		if n == 0 {
			plan.Sources = []Source{{To: wire.Node(1).Addr(), Flow: scenario.Flow{Sending: scenario.Sending{PPS: 10, Size: 100, Stop: time.Second}}}}
		}
		var err error
		if nodes[n], err = New(plan, &agenda, &radios[n], book.Record, nil); err != nil {
			t.Fatal(err)
		}
	}
	for agenda.Next() != Never {
		agenda.Fire()
		for !stuck && len(radios[0].frames) > 0 && agenda.Next() > 0 {
			nodes[1].Receive(radios[0].frames[0], 0)
			radios[0].frames = radios[0].frames[1:]
			nodes[0].Done(protocols.Sent, driver.Attempts{})
		}
	}
	nodes[0].Finish(2 * time.Second)
	flows, _ := book.Close()
	return flows[0], nodes[0].Stats()
}

func keep(p wire.IPv4) []wire.IPv4 { return []wire.IPv4{p} }

func TestTheLedgerCatchesABadProtocol(t *testing.T) {
	if got, _ := runPair(t, keep, false); got.Delivered != 10 || got.Unaccounted+got.Corrupt+got.Duplicates != 0 {
		t.Errorf("a good protocol: %+v", got)
	}
	if got, _ := runPair(t, func(wire.IPv4) []wire.IPv4 { return nil }, false); got.Unaccounted != 10 {
		t.Errorf("one that loses packets: %+v", got)
	}
	if got, _ := runPair(t, func(p wire.IPv4) []wire.IPv4 { return []wire.IPv4{p, p} }, false); got.Delivered != 10 || got.Duplicates != 10 {
		t.Errorf("one that repeats them: %+v", got)
	}
	spoil := func(p wire.IPv4) []wire.IPv4 {
		payload, _ := p.UDPPayload()
		payload[99]++
		return keep(wire.NewUDP(p.Src(), p.Dst(), 0, 1, wire.FlowPort, payload))
	}
	if got, _ := runPair(t, spoil, false); got.Delivered != 0 || got.Corrupt != 10 {
		t.Errorf("one that changes a byte and mends the checksum: %+v", got)
	}
}

func TestTheBacklogStaysInTheProtocol(t *testing.T) {
	got, stats := runPair(t, keep, true)
	if stats.Transmissions.Data != turns || stats.MaxQueue != 10-turns || got.InFlight != 10 {
		t.Errorf("%+v, %d in flight", stats, got.InFlight)
	}
}

func TestGoingDownLosesAllState(t *testing.T) {
	got, stats := runPair(t, keep, true,
		scenario.Event{At: 450 * time.Millisecond, Action: "down"}, scenario.Event{At: 750 * time.Millisecond, Action: "up"})
	if got.Drops[reasonDown] != 8 || got.InFlight != 2 || stats.Counters["timer"] != 1 {
		t.Errorf("%+v, counters %v", got, stats.Counters)
	}
}
