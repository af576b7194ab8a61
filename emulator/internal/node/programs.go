package node

import (
	"bytes"
	"encoding/binary"

	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/scenario"
	"meshemu/protocols/wire"
)

// Real programs' packets belong to no flow. They have these counters in place of the ledger.
const (
	CountSent      = "programs.sent"
	CountDelivered = "programs.delivered"
	CountInFlight  = "programs.in_flight"
	CountDropped   = "programs.dropped." // and the reason
)

// Connect gives the node a way to Linux, for the packets that are no flow's or, if it is a kernel
// node, for all frames. The function reports whether Linux took them.
func (n *Node) Connect(toLinux func([]byte) bool) { n.toLinux = toLinux }

// FromLinux takes a packet that Linux sends, or a frame if this is a kernel node. It keeps a copy.
func (n *Node) FromLinux(b []byte) {
	if n.plan.Protocol == scenario.Kernel && n.flowFromLinux(b) {
		return
	}
	n.stats.Counters[CountSent]++
	if n.life == nil {
		n.DropFromLinux(reasonDown, 1)
		return
	}
	if k, ok := n.life.protocol.(*kernel); ok {
		k.fromProgram(b)
	} else {
		n.originate(bytes.Clone(b))
	}
	n.feedRadio()
}

// DropFromLinux counts what Linux sent and the protocol never got.
func (n *Node) DropFromLinux(reason string, count int) {
	n.stats.Counters[CountDropped+reason] += count
}

func (n *Node) originate(b []byte) {
	packet, err := wire.ParseIPv4(b)
	if err != nil {
		n.DropFromLinux("not_ipv4", 1)
		return
	}
	_, toMesh := packet.Dst().Node()
	switch {
	case packet.Src() != n.self.Addr():
		n.DropFromLinux("foreign_source", 1)
	case !toMesh:
		n.DropFromLinux("not_routable", 1)
	case packet.Port() == wire.FlowPort:
		n.DropFromLinux(reasonFlowPort, 1)
	default:
		n.distinguish(packet)
		n.life.protocol.Send(packet)
	}
}

// reasonFlowPort keeps a program's packet from passing for a flow's.
const reasonFlowPort = "flow_port"

// distinguish numbers a packet that Linux left at 0 because it may not be fragmented. Two with one
// payload would otherwise have one wire.PacketID, and a protocol could take the second for a copy.
func (n *Node) distinguish(packet wire.IPv4) {
	const idAndFlags, dontFragment = 4, 0x4000
	if binary.BigEndian.Uint32(packet[idAndFlags:]) == dontFragment {
		binary.BigEndian.PutUint16(packet[idAndFlags:], uint16(n.stats.Counters[CountSent]))
		packet.SetTTL(packet.TTL()) // for the checksum
	}
}

// reasonDeviceDown says that a program has taken the device down, or deleted it.
const reasonDeviceDown = "device_down"

// deliverForeign takes a delivered packet that is no flow's.
func (n *Node) deliverForeign(b []byte) {
	switch {
	case n.toLinux == nil:
		n.stats.Counters["host.foreign_packets"]++
	case n.toLinux(b):
		n.stats.Counters[CountDelivered]++
	default:
		n.stats.Counters[CountDropped+reasonDeviceDown]++
	}
}

// record sends an entry to the ledger, or counts it if it is about a packet of no flow.
func (n *Node) record(e ledger.Entry) {
	switch {
	case e.Packet.Flow() != wire.NoFlow || e.Event == ledger.Corrupt:
		e.At = n.agenda.now
		n.book(e)
	case e.Event == ledger.Held:
		n.stats.Counters[CountInFlight]++
	default:
		n.stats.Counters[CountDropped+e.Reason]++
	}
}
