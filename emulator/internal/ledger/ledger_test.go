package ledger

import (
	"fmt"
	"slices"
	"testing"

	"meshemu/protocols/wire"
)

func TestOneFateInAnyOrder(t *testing.T) {
	lostAck := Entry{Event: GivenUp, Node: 0, Reason: "retries"}
	overflow := Entry{Event: Dropped, Node: 1, Reason: "full"}
	held, delivered := Entry{Event: Held, Node: 1}, Entry{Event: Delivered, Node: 2}
	for want, reports := range map[string][]Entry{
		"0 0 map[] 1 0":          {},
		"0 0 map[retries:1] 0 0": {lostAck},
		"0 0 map[full:1] 0 0":    {lostAck, overflow},
		"0 1 map[] 0 0":          {lostAck, held},
		"1 0 map[] 0 0":          {overflow, held, delivered},
		"1 0 map[] 0 1":          {delivered, lostAck, delivered},
	} {
		reports = append(reports, Entry{Event: Sent})
		for range 2 {
			slices.Reverse(reports)
			l := New(1, 3)
			for _, e := range reports {
				l.Record(e)
			}
			flows, _ := l.Close()
			f := flows[0]
			if got := fmt.Sprint(f.Delivered, f.InFlight, f.Drops, f.Unaccounted, f.Duplicates); got != want {
				t.Errorf("%v: delivered, held, drops, unaccounted and duplicates are %s, want %s", reports, got, want)
			}
		}
	}
}

func TestMoreKindsOfFateThanCodes(t *testing.T) {
	const nodes, packets = 600, 3000
	l := New(1, nodes)
	for number := range uint32(packets) {
		id := wire.NewPacketID(0, 0, number)
		l.Record(Entry{Event: Sent, Packet: id})
		l.Record(Entry{Event: Dropped, Node: wire.Node(number % nodes), Packet: id, Reason: "full"})
	}
	l.Record(Entry{Event: Dropped, Packet: wire.NewPacketID(0, wire.NoFlow, 1), Reason: "foreign"})
	_, atNodes := l.Close()
	for n, totals := range atNodes {
		if len(totals.Drops) != 1 || totals.Drops["full"] != packets/nodes {
			t.Fatalf("node %d dropped %v", n, totals.Drops)
		}
	}
}
