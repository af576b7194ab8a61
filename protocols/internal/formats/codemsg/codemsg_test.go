package codemsg

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"meshemu/protocols/internal/testbed/meshtest"
	"meshemu/protocols/wire"
)

func addr(n wire.Node) wire.Addr { return n.Addr() }

// packets are of unequal lengths, and belong to no flow.
var packets = []wire.IPv4{
	wire.NewUDP(addr(1), addr(7), 1, 64, 9, []byte("a")),
	wire.NewUDP(addr(2), addr(8), 2, 17, 9, bytes.Repeat([]byte("long"), 30)),
	wire.NewUDP(addr(3), addr(9), 3, 5, 9, []byte("in between")),
}

func triple() *Message {
	m := &Message{Subtype: Coded, Sender: addr(0), Serial: 9, Acks: Runs{{5, 6}}, Mix: Mix{Body: make([]byte, len(packets[1]))}}
	for i, p := range packets {
		XOR(m.Body, p)
		m.Parts = append(m.Parts, Part{
			ID: p.ID(), Dst: p.Dst(), Len: len(p), Sum: Checksum(p), TTL: p.TTL(),
			Tag: []byte{1, 2}, Hops: []Hop{{addr(wire.Node(4 + i)), 2}},
		})
	}
	return m
}

// having finds copies of some packets as a node further upstream would have them, with another TTL.
func having(which ...int) func(wire.PacketID) wire.IPv4 {
	return func(id wire.PacketID) wire.IPv4 {
		for _, i := range which {
			if p := slices.Clone(packets[i]); p.ID() == id {
				p.SetTTL(200)
				return p
			}
		}
		return nil
	}
}

func samples() [][]byte {
	plain := Message{Subtype: Plain, Sender: addr(1), Reports: Runs{{7, 1}}, Mix: Mix{[]Part{{Retry: true, Tag: []byte{1}}}, packets[2]}}
	feedback := Message{Subtype: Feedback, Sender: addr(1), Acks: Runs{{1, 2}, {99, 0}}}
	probe := Message{Subtype: Probe, Sender: addr(1), Beacon: Beacon{3, 40, Links{}.With(Link{addr(2), 100, 200})}}
	return [][]byte{triple().Append(nil), plain.Append(nil), feedback.Append(nil), probe.Append(nil)}
}

func TestMessagesRoundTrip(t *testing.T) {
	var m Message
	for _, b := range samples() {
		if err := m.Parse(b); err != nil || !bytes.Equal(m.Append(nil), b) || m.Size() != len(b) {
			t.Errorf("% x came back as %+v, %v", b, m, err)
		}
	}
}

func TestStripInSteps(t *testing.T) {
	for keep, want := range packets {
		first, second := (keep+1)%3, (keep+2)%3
		pair, left := triple().Strip(keep, having(first))
		if left != 1<<second || len(pair.Body) != max(len(want), len(packets[second])) {
			t.Errorf("packet %d: parts %03b are left in %d bytes", keep, left, len(pair.Body))
		}
		single, _ := pair.Strip(0, having(second))
		if got, ok := single.Packet(); !ok || !bytes.Equal(got, want) {
			t.Errorf("packet %d came out as % x", keep, got)
		}
	}
}

func TestBadCodedFrames(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*Message)
		want  Malformed
	}{
		"short body":    {func(m *Message) { m.Body = m.Body[1:] }, BadLength},
		"long body":     {func(m *Message) { m.Body = append(m.Body, 0) }, BadLength},
		"tiny part":     {func(m *Message) { m.Parts[0].Len = 19 }, BadLength},
		"over the MTU":  {func(m *Message) { m.Parts[0].Len, m.Body = wire.MTU, make([]byte, wire.MTU) }, BadLength},
		"no parts":      {func(m *Message) { m.Parts = nil }, BadCount},
		"nine parts":    {func(m *Message) { m.Parts = slices.Repeat(m.Parts, 3) }, BadCount},
		"repeated part": {func(m *Message) { m.Parts[2].ID = m.Parts[0].ID }, BadRepeat},
		"no such node":  {func(m *Message) { m.Parts[0].Hops[0].Addr = wire.Broadcast }, BadAddress},
	} {
		m := triple()
		c.spoil(m)
		if err := new(Message).Parse(m.Append(nil)); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestRuns(t *testing.T) {
	ids := []wire.PacketID{100, 101, 132, 133, 99, 1 << 40}
	var runs Runs
	for _, id := range slices.Concat(ids, ids) {
		runs = runs.With(id)
	}
	if got := slices.Collect(runs.All()); !slices.Equal(got, ids) || len(runs) != 4 {
		t.Errorf("%v lists %v", runs, got)
	}
	for id := range wire.PacketID(200) {
		if runs.Has(id) != slices.Contains(ids, id) {
			t.Errorf("Has(%d) is wrong", id)
		}
	}
}

// checkParse asks that whatever decodes be one of the packets.
func checkParse(t *testing.T, b []byte) {
	var m Message
	if m.Parse(b) != nil || m.Subtype != Coded {
		return
	}
	for keep := range m.Parts {
		if rest, left := m.Strip(keep, having(0, 1, 2)); left == 0 {
			got, ok := rest.Packet()
			if !ok {
				continue
			}
			want := having(0, 1, 2)(got.ID())
			if got.SetTTL(200); !bytes.Equal(got, want) {
				t.Fatalf("% x decodes to % x", b, got)
			}
		}
	}
}

func TestMutants(t *testing.T) {
	for b := range meshtest.Mutants(samples(), 50000) {
		checkParse(t, b)
	}
}

func FuzzParse(f *testing.F) {
	for _, b := range samples() {
		f.Add(b)
	}
	f.Fuzz(checkParse)
}
