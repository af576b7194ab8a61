package node

import (
	"bytes"
	"iter"
	"maps"
	"slices"

	"meshemu/emulator/internal/scenario"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

func init() {
	standIns[scenario.Kernel] = protocols.Spec{Name: scenario.Kernel, New: func(host protocols.Host, _ protocols.Config) protocols.Protocol {
		return &kernel{host: host, node: host.(*life).node, inLinux: map[wire.PacketID]protocols.Time{}}
	}}
}

// kernel stands in for the protocol of a node that Linux runs. It is what a WiFi driver would be:
// bounded queues in front of the radio.
type kernel struct {
	host   protocols.Host
	node   *Node
	queues queues
	// inLinux has the flows' packets that have gone into Linux and not come out, and since when.
	inLinux  map[wire.PacketID]protocols.Time
	watching bool // a timer will look at inLinux
}

func (k *kernel) Start() {}

func (k *kernel) Receive(frame wire.Ethernet) {
	overheard := !frame.Dst().IsGroup() && frame.Dst() != k.node.self.MAC()
	if overheard {
		k.node.toLinux(frame) // Linux shows it to captures and does nothing else
	} else if packet := ipv4In(frame); packet == nil || packet.Port() != wire.FlowPort {
		k.node.deliverForeign(frame)
	} else if !frame.Dst().IsGroup() {
		k.receiveFlow(frame, packet.ID())
	}
}

// ipv4In returns a frame's packet, or nil.
func ipv4In(frame wire.Ethernet) wire.IPv4 {
	if frame.Type() != wire.TypeIPv4 {
		return nil
	}
	packet, _ := wire.ParseIPv4(frame.Payload())
	return packet
}

// fromProgram takes a frame from Linux that has no flow's packet.
func (k *kernel) fromProgram(frame wire.Ethernet) {
	var reason string
	if len(frame) < wire.EthernetLen {
		reason = "bad_size"
	} else if packet := ipv4In(frame); packet != nil && packet.Port() == wire.FlowPort {
		reason = reasonFlowPort
	} else {
		reason = k.queue(frame)
	}
	if reason != "" {
		k.node.DropFromLinux(reason, 1)
	}
}

// queue keeps a copy of a frame from Linux, or returns the reason why not.
func (k *kernel) queue(frame wire.Ethernet) (reason string) {
	config, class := &k.node.plan.Config, classify(frame)
	queue := &k.queues.frames[class]
	switch {
	case len(frame) > wire.EthernetLen+wire.MTU:
		return "bad_size"
	case frame.Src() != config.Self.MAC(): // the radio has one address
		return "foreign_source"
	case len(*queue) >= config.Queue:
		return "queue_full"
	}
	entry := protocols.Frame{Bytes: bytes.Clone(frame)}
	if packet := ipv4In(frame); packet != nil && (class.isData() || packet.Port() == wire.FlowPort) {
		entry.Packets = []wire.PacketID{packet.ID()}
	} else if class.isData() {
		entry.Packets = []wire.PacketID{wire.NewPacketID(config.Self, wire.NoFlow, 0)}
	}
	*queue = append(*queue, entry)
	return ""
}

func (k *kernel) Next() (protocols.Frame, bool) { return k.queues.next() }

func (k *kernel) Done(frame protocols.Frame, status protocols.Status) {
	var reason string
	switch status {
	case protocols.Failed:
		reason = "mac_retry_limit"
	case protocols.Unknown:
		reason = "status_lost"
	default:
		return
	}
	if len(frame.Packets) == 0 {
		k.node.DropFromLinux(reason, 1)
	} else {
		k.host.Drop(frame.Packets[0], reason)
	}
}

func (k *kernel) QueueLen() int {
	return len(k.queues.frames[multicast]) + len(k.queues.frames[unicast])
}

// Held includes what Linux may still have.
func (k *kernel) Held() iter.Seq[wire.PacketID] {
	ids := slices.Collect(maps.Keys(k.inLinux))
	for _, frame := range slices.Concat(k.queues.frames[:]...) {
		ids = append(ids, frame.Packets...)
	}
	return slices.Values(ids)
}
