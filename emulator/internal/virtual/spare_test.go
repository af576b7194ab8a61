package virtual

import (
	"bytes"
	"reflect"
	"testing"
	"time"

	"meshemu/channel"
	"meshemu/channel/dcf"
	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/results"
	"meshemu/emulator/internal/scenario"
	"meshemu/protocols"
	_ "meshemu/protocols/all" // the runs need a protocol
	"meshemu/protocols/wire"
)

// hoarder is a user's wrapper round AODV, on one node. It keeps all that it sees, as any protocol may, beside a copy.
type hoarder struct{ protocols.Protocol }

var hoard [][2][]byte

func init() {
	aodv, _ := protocols.Lookup("aodv")
	protocols.Register(protocols.Spec{Name: "hoarder", New: func(host protocols.Host, c protocols.Config) protocols.Protocol {
		if c.Self != 1 {
			return aodv.New(host, c)
		}
		return hoarder{aodv.New(host, c)}
	}})
}

func keep(b []byte) { hoard = append(hoard, [2][]byte{b, bytes.Clone(b)}) }

func (h hoarder) Send(packet wire.IPv4) {
	keep(packet)
	h.Protocol.Send(packet)
}

func (h hoarder) Receive(frame wire.Ethernet) {
	keep(frame)
	h.Protocol.Receive(frame)
}

func (h hoarder) Done(frame protocols.Frame, status protocols.Status) {
	keep(frame.Bytes)
	h.Protocol.Done(frame, status)
}

func TestMemoryIsUsedAgainOnlyWhereNobodyCanTell(t *testing.T) {
	hoard = nil
	run := func(protocol string) (job.Outcome, []ledger.Totals) {
		const busy = `duration = "20s"
topology = {kind = "random", nodes = 20, width = 800, height = 800}
mobility = {model = "waypoint", min_speed = 10, max_speed = 30}
radio.fading = "nakagami"
flow = [{from = 1, to = 2, pps = 90}, {from = 3, to = 1, pps = 90, size = 100}, {from = 4, to = 5, pps = 90}]
event = [{at = "5s", node = 3}, {at = "6s", node = 3, action = "up"}]
`
		s, err := scenario.Parse("busy", []byte(busy), []string{"protocol.name=" + protocol})
		if err != nil {
			t.Fatal(err)
		}
		j := job.Job{Scenario: s, Channel: s.Channel(), Ledger: results.NewLedger(s), Progress: func(time.Duration) {}}
		outcome, err := Run(t.Context(), func(c channel.Config) (channel.Channel, error) { return dcf.New(c), nil }, j)
		if err != nil {
			t.Fatal(err)
		}
		flows, _ := j.Ledger.Close()
		return outcome, flows
	}
	want, wantFlows := run("hoarder")
	if len(hoard) < 1000 {
		t.Errorf("only %d frames were kept", len(hoard))
	}
	for i, kept := range hoard {
		if !bytes.Equal(kept[0], kept[1]) {
			t.Fatalf("frame %d has changed since it was kept", i)
		}
	}
	if got, flows := run("aodv"); !reflect.DeepEqual(got.Nodes, want.Nodes) || !reflect.DeepEqual(flows, wantFlows) {
		t.Error("the figures differ where all nodes use their frames again")
	}
}
