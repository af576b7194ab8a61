package node

import (
	"fmt"
	"net"
	"syscall"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/scenario"
	"meshemu/internal/driver"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

func flowFrame(payload []byte) []byte {
	from, to := wire.Node(0), wire.Node(1)
	return wire.NewEthernet(to.MAC(), from.MAC(), wire.TypeIPv4, wire.NewUDP(from.Addr(), to.Addr(), 0, 64, wire.FlowPort, payload))
}

// kernelPair sends ten packets in the first second from one kernel node to another. By default Linux,
// which the test plays, passes each on at once.
type kernelPair struct {
	end     time.Duration
	events  []scenario.Event
	refusal error         // of the source's socket
	delay   time.Duration // in the source's Linux
	status  protocols.Status
	stuck   bool                // the radio
	arrive  func([]byte) []byte // the sink's Linux; nil from it drops the payload
}

func (p kernelPair) run(t *testing.T) (ledger.Totals, Stats) {
	t.Helper()
	var agenda Agenda
	var radios [2]fakeRadio
	var nodes [2]*Node
	book := ledger.New(1, 2)
	for n := range nodes {
		plan := Plan{Protocol: scenario.Kernel, Duration: p.end, Config: protocols.Config{Self: wire.Node(n), Queue: 3},
			Sinks: map[int]Sink{0: {From: 0, Size: 100}}}
		if n == 0 {
			plan.Events = p.events
			plan.Sources = []Source{{To: wire.Node(1).Addr(), Flow: scenario.Flow{Sending: scenario.Sending{PPS: 10, Size: 100, Stop: time.Second}}}}
		}
		var err error
		if nodes[n], err = New(plan, &agenda, &radios[n], book.Record, nil); err != nil {
			t.Fatal(err)
		}
	}
	nodes[0].ConnectSockets(func(_ wire.Addr, payload []byte) error {
		if frame := flowFrame(payload); p.refusal == nil {
			agenda.set(agenda.now+p.delay, nil, func() { nodes[0].FromLinux(frame) })
		}
		return p.refusal
	})
	nodes[1].Connect(func(frame []byte) bool {
		payload, _ := ipv4In(frame).UDPPayload()
		if p.arrive != nil {
			payload = p.arrive(payload)
		}
		if payload != nil {
			agenda.set(agenda.now, nil, func() { nodes[1].FromSocket(wire.Node(0).Addr(), payload) })
		}
		return true
	})
	for agenda.Next() < p.end {
		for agenda.Fire(); !p.stuck && len(radios[0].frames) > 0; radios[0].frames = radios[0].frames[1:] {
			if p.status != protocols.Failed {
				nodes[1].Receive(radios[0].frames[0], 0)
			}
			nodes[0].Done(p.status, driver.Attempts{})
		}
	}
	nodes[0].Finish(p.end)
	nodes[1].Finish(p.end)
	flows, _ := book.Close()
	return flows[0], nodes[0].Stats()
}

func TestEveryPacketInLinuxGetsOneHonestFate(t *testing.T) {
	const long = 10 * time.Second
	lose := func([]byte) []byte { return nil }
	damage := func(b []byte) []byte { return append(b[:99:99], ^b[99]) }
	for name, c := range map[string]struct {
		kernelPair
		want string // delivered, in flight, drops
	}{
		"delivered":          {kernelPair{end: long}, "10 0 map[]"},
		"lost in Linux":      {kernelPair{end: long, arrive: lose}, "0 0 map[unobserved_in_linux:10]"},
		"too soon to tell":   {kernelPair{end: LinuxPatience + 450*time.Millisecond, arrive: lose}, "0 5 map[unobserved_in_linux:5]"},
		"held long":          {kernelPair{end: long, delay: 5 * time.Second}, "10 0 map[]"},
		"damaged":            {kernelPair{end: long, arrive: damage}, "0 0 map[corrupt:10]"},
		"refused":            {kernelPair{end: long, refusal: syscall.EHOSTUNREACH}, "0 0 map[no_route:10]"},
		"not acknowledged":   {kernelPair{end: long, status: protocols.Failed}, "0 0 map[mac_retry_limit:10]"},
		"the radio is stuck": {kernelPair{end: long, stuck: true}, "0 5 map[queue_full:5]"},
		"the node goes down": {kernelPair{end: long, delay: 200 * time.Millisecond,
			events: []scenario.Event{{At: 450 * time.Millisecond, Action: "down"}}}, "3 0 map[node_down:7]"},
	} {
		flow, stats := c.run(t)
		if got := fmt.Sprint(flow.Delivered, flow.InFlight, flow.Drops); got != c.want || flow.Unaccounted != 0 || len(stats.Counters) > 0 {
			t.Errorf("%s: %s, want %s; %d unaccounted, counters %v", name, got, c.want, flow.Unaccounted, stats.Counters)
		}
	}
}

// datagram returns a frame of node 0's.
func datagram(t *testing.T, to string, port layers.UDPPort) wire.Ethernet {
	t.Helper()
	ip, dst, buffer := net.ParseIP(to), wire.Node(1).MAC(), gopacket.NewSerializeBuffer()
	if ip.IsMulticast() || to == "10.0.255.255" {
		dst = wire.BroadcastMAC()
	}
	src := wire.Node(0).MAC()
	ethernet := &layers.Ethernet{SrcMAC: src[:], DstMAC: dst[:], EthernetType: layers.EthernetTypeIPv6}
	var header gopacket.SerializableLayer = &layers.IPv6{Version: 6, SrcIP: net.IPv6loopback, DstIP: ip, NextHeader: layers.IPProtocolUDP}
	if ip.To4() != nil {
		ethernet.EthernetType = layers.EthernetTypeIPv4
		header = &layers.IPv4{Version: 4, SrcIP: net.IPv4(10, 0, 0, 1), DstIP: ip, Protocol: layers.IPProtocolUDP}
	}
	if err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true},
		ethernet, header, &layers.UDP{DstPort: port}, gopacket.Payload(make([]byte, 100))); err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

func TestAFloodStarvesNoOtherTraffic(t *testing.T) {
	babel, olsr, ping := datagram(t, "ff02::1:6", 6696), datagram(t, "10.0.255.255", 698), datagram(t, "10.0.0.2", 7)
	unknownDaemon := datagram(t, "224.0.0.111", 7000)
	for to, others := range map[string][]wire.Ethernet{
		"239.1.1.1": {babel, olsr, ping, unknownDaemon}, "ff0e::1": {babel, ping, unknownDaemon},
		"10.0.255.255": {babel, olsr, ping}, "fe80::2": {babel, ping}, "10.0.0.3": {babel, olsr, unknownDaemon},
	} {
		for i, other := range others {
			k := &kernel{node: &Node{plan: &Plan{Config: protocols.Config{Queue: 50}}}}
			for range 60 {
				k.queue(datagram(t, to, 6000))
			}
			refusal := k.queue(other)
			first, _ := k.Next()
			second, _ := k.Next()
			if string(first.Bytes) != string(other) && string(second.Bytes) != string(other) {
				t.Errorf("under a flood to %s, frame %d is not among the next two (%q)", to, i, refusal)
			}
		}
	}
}

func TestAProgramCannotPassForAFlow(t *testing.T) {
	var agenda Agenda
	var radio fakeRadio
	n, err := New(Plan{Protocol: scenario.Kernel, Config: protocols.Config{Queue: 3}}, &agenda, &radio,
		func(e ledger.Entry) { t.Errorf("the ledger got %+v", e) }, nil)
	if err != nil {
		t.Fatal(err)
	}
	agenda.Fire()
	for _, size := range []int{0, 8, 100} {
		n.FromLinux(flowFrame(make([]byte, size)))
		n.FromSocket(wire.Node(1).Addr(), make([]byte, size))
	}
	if len(radio.frames) > 0 || n.Stats().Counters["programs.dropped.flow_port"] != 6 {
		t.Errorf("%d frames were sent, and the counters are %v", len(radio.frames), n.Stats().Counters)
	}
}
