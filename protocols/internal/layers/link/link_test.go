package link

import (
	"bytes"
	"iter"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"meshemu/protocols"
	"meshemu/protocols/internal/testbed/meshtest"
	"meshemu/protocols/wire"
)

const testType = 0x88b5

// oneHop is the least protocol that a Layer allows: every destination is taken for a neighbour.
type oneHop struct {
	*Layer
	lost []wire.Addr
}

func (p *oneHop) Start() {}

func (p *oneHop) Send(packet wire.IPv4) {
	p.Enqueue(Entry{Packet: packet, ID: packet.ID(), TTL: packet.TTL(), NextHop: packet.Dst()})
}

func (p *oneHop) Receive(frame wire.Ethernet) {
	if packet, _, ok := p.Layer.Receive(frame); ok {
		p.host.Deliver(packet)
	}
}

func (p *oneHop) Done(frame protocols.Frame, status protocols.Status) { p.Layer.Done(frame, status) }

func (p *oneHop) QueueLen() int { return len(p.Data()) }

func (p *oneHop) Held() iter.Seq[wire.PacketID] {
	var ids []wire.PacketID
	for _, e := range p.Data() {
		ids = append(ids, e.ID)
	}
	return slices.Values(ids)
}

// pair links nodes 0 and 1, leaves 2 out of range, and returns node 0's protocol.
func pair(t *testing.T) (*meshtest.Network, *oneHop) {
	n := meshtest.New(t, meshtest.Config{Nodes: 3, Queue: 5, New: func(host protocols.Host, c protocols.Config) protocols.Protocol {
		p := &oneHop{}
		p.Layer = New(host, Config{
			Self: c.Self, DataQueue: c.Queue, ControlQueue: 4, Jitter: 10 * time.Millisecond,
			ARPInterval: 100 * time.Millisecond, ARPRetries: 2, ARPTimeout: time.Minute,
		}, func(a wire.Addr) { p.lost = append(p.lost, a) })
		return p
	}})
	n.Link(0, 1)
	return n, n.Protocol(0).(*oneHop)
}

func want(t *testing.T, n *meshtest.Network, delivered, requests int, drops map[string]int) {
	t.Helper()
	if got := n.Counters["arp.request_sent"]; len(n.Delivered) != delivered || got != requests || !maps.Equal(n.Drops, drops) {
		t.Errorf("%d delivered, %d ARP requests, drops %v; want %d, %d, %v", len(n.Delivered), got, n.Drops, delivered, requests, drops)
	}
}

func TestOneExchangeResolvesBothWaysUntilTheTimeout(t *testing.T) {
	n, _ := pair(t)
	n.Stream(0, 0, 1, 3, 0)
	n.Run(time.Second)
	n.Send(1, 1, 0)
	n.Run(time.Second)
	want(t, n, 4, 1, nil)
	n.Run(time.Minute)
	n.Send(0, 0, 1)
	n.Run(time.Second)
	want(t, n, 5, 2, nil)
}

func TestSilentNeighbourHoldsUpNobodyAndIsGivenUp(t *testing.T) {
	n, p := pair(t)
	n.Send(0, 0, 2)
	n.Send(0, 0, 1)
	p.Unicast(wire.Node(2).Addr(), testType, nil)
	n.Run(50 * time.Millisecond)
	want(t, n, 1, 2, nil)
	n.Run(time.Second)
	want(t, n, 1, 4, map[string]int{"arp_failed": 1})
	if !slices.Equal(p.lost, []wire.Addr{wire.Node(2).Addr()}) || len(p.control) > 0 {
		t.Errorf("reported %v and kept %d control frames", p.lost, len(p.control))
	}
}

func TestDataQueueDropsAtTheTail(t *testing.T) {
	n, _ := pair(t)
	n.Stream(0, 0, 1, 8, 0)
	n.Run(time.Second)
	want(t, n, 5, 1, map[string]int{"queue_full": 3})
	if last := n.Delivered[4].Number(); last != 4 {
		t.Errorf("packet %d was kept", last)
	}
}

func TestOrderIsARPReplyThenControlThenData(t *testing.T) {
	n, p := pair(t)
	peer, mac := wire.Node(1).Addr(), wire.MAC{2, 3, 5, 7, 11, 13}
	p.Send(n.NewPacket(0, 0, 1, 64))
	n.Run(20 * time.Millisecond) // resolves the peer and sends the packet
	p.Send(n.NewPacket(0, 0, 1, 64))
	for range 5 {
		p.Unicast(peer, testType, nil)
	}
	request := arp{op: arpRequest, senderMAC: mac, sender: peer, target: p.addr}
	p.Receive(wire.NewEthernet(wire.BroadcastMAC(), mac, wire.TypeARP, request.marshal()))
	var types []uint16
	for frame, ok := p.Next(); ok; frame, ok = p.Next() {
		types = append(types, frame.Bytes.Type())
		if frame.Bytes.Dst() != mac {
			t.Errorf("a frame went to %v, not to the address last heard", frame.Bytes.Dst())
		}
		p.Done(frame, protocols.Unknown)
	}
	if !slices.Equal(types, []uint16{wire.TypeARP, testType, testType, testType, wire.TypeIPv4}) {
		t.Errorf("sent %04x", types)
	}
	if full := n.Counters["link.control_queue_full"]; full != 2 {
		t.Errorf("%d control frames were counted as lost, want 2", full)
	}
	want(t, n, 1, 1, map[string]int{"status_lost": 1})
}

func TestBroadcastsAreJittered(t *testing.T) {
	n, p := pair(t)
	n.Airtime = 0
	delays := map[time.Duration]bool{}
	for range 20 {
		start := n.Now()
		p.Broadcast(testType, nil)
		n.Run(time.Second)
		delays[n.Log[len(n.Log)-1].At.Sub(start)] = true
	}
	if all := slices.Sorted(maps.Keys(delays)); len(all) != 20 || all[0] < 0 || all[19] > 10*time.Millisecond {
		t.Errorf("delays %v", all)
	}
}

func TestEntriesCanBeMoved(t *testing.T) {
	n, p := pair(t)
	n.Send(0, 0, 1)
	moved := n.Send(0, 0, 1)
	p.Enqueue(p.Take(0))
	n.Run(time.Second)
	if len(n.Delivered) != 2 || n.Delivered[0] != moved {
		t.Errorf("delivered %x, want %x first", n.Delivered, moved)
	}
}

var sampleARP = arp{op: arpReply, senderMAC: wire.MAC{2, 1, 2, 3, 4, 5}, sender: 0x0a000001, targetMAC: wire.MAC{2, 6, 7, 8, 9, 10}, target: 0x0a000102}

func TestARPAgreesWithGopacket(t *testing.T) {
	buffer := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true}, &layers.ARP{
		AddrType: layers.LinkTypeEthernet, Protocol: layers.EthernetTypeIPv4, Operation: layers.ARPReply,
		SourceHwAddress: sampleARP.senderMAC[:], SourceProtAddress: []byte{10, 0, 0, 1},
		DstHwAddress: sampleARP.targetMAC[:], DstProtAddress: []byte{10, 0, 1, 2},
	})
	if got := sampleARP.marshal(); err != nil || !bytes.Equal(got, buffer.Bytes()) {
		t.Errorf("built %x, want %x (%v)", got, buffer.Bytes(), err)
	}
	if got, ok := parseARP(append(buffer.Bytes(), 0, 0)); !ok || got != sampleARP {
		t.Errorf("read %+v", got)
	}
}

func checkARP(t *testing.T, b []byte) {
	if m, ok := parseARP(b); ok && !bytes.HasPrefix(b, m.marshal()) {
		t.Fatalf("%x was read as %+v", b, m)
	}
}

func TestDamagedARP(t *testing.T) {
	for b := range meshtest.Mutants([][]byte{sampleARP.marshal()}, 20_000) {
		checkARP(t, b)
	}
}

func FuzzParseARP(f *testing.F) {
	f.Add(sampleARP.marshal())
	f.Fuzz(checkARP)
}

func TestOnlyNeighboursThatAreLongSilentAndNotWaitedForAreForgotten(t *testing.T) {
	n, p := pair(t)
	n.Send(0, 0, 1)
	for stranger := range wire.Node(600) {
		n.Run(time.Second)
		p.Learn((10 + stranger).Addr(), (10 + stranger).MAC())
	}
	if kept := max(p.byAddr.Len(), p.unusual.Len()); kept > 80 || p.AddrOf(wire.Node(10+540).MAC()) == 0 {
		t.Errorf("%d neighbours are kept, want the 60 of the last minute and few more", kept)
	}
	n.Send(0, 0, 1)
	n.Run(time.Second)
	want(t, n, 2, 2, nil)

	p.data = []Entry{{next: p.byAddr.Get(wire.Node(609).Addr())}}
	p.config.ARPTimeout = 0
	if p.forget(); p.byAddr.Len() != 1 || p.AddrOf(wire.Node(609).MAC()) == 0 {
		t.Errorf("%d neighbours are kept, want the one for which a packet waits", p.byAddr.Len())
	}
	p.data = nil
}
