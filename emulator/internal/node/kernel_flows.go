package node

import (
	"encoding/binary"
	"errors"
	"syscall"
	"time"

	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/scenario"
	"meshemu/emulator/internal/traffic"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// A kernel node sees a flow's packet go into Linux, from its source or from the radio, and come out,
// to the radio or at the sink's socket. Linux does not say what it drops.
const (
	// ReasonUnobserved is the fate of a packet that went in and was not seen again within LinuxPatience.
	ReasonUnobserved = "unobserved_in_linux"
	// LinuxPatience outlasts the 3 s for which Linux holds a packet while it asks for a neighbour.
	LinuxPatience = 3500 * time.Millisecond
)

// ConnectSockets gives a kernel node the way to send its flows' payloads through Linux.
func (n *Node) ConnectSockets(send func(to wire.Addr, payload []byte) error) { n.toSocket = send }

// Send implements protocols.Protocol for the packets of flows that start here.
func (k *kernel) Send(packet wire.IPv4) {
	payload, _ := packet.UDPPayload() // the source has just made it
	switch err := k.node.toSocket(packet.Dst(), payload); {
	case err == nil:
		k.watch(packet.ID())
	case errors.Is(err, syscall.ENETUNREACH), errors.Is(err, syscall.EHOSTUNREACH):
		k.host.Drop(packet.ID(), "no_route")
	case errors.Is(err, syscall.EAGAIN):
		k.host.Drop(packet.ID(), "socket_full")
	default:
		k.host.Drop(packet.ID(), "refused_by_linux")
	}
}

// receiveFlow takes a frame for this node that has a flow's packet.
func (k *kernel) receiveFlow(frame wire.Ethernet, id wire.PacketID) {
	switch {
	case k.node.life == nil:
		k.host.Drop(id, reasonDown)
	case k.node.toLinux(frame):
		k.watch(id)
	default:
		k.host.Drop(id, reasonDeviceDown)
	}
}

// FromSocket takes a datagram that Linux has delivered to the flows' port of a kernel node.
func (n *Node) FromSocket(from wire.Addr, payload []byte) {
	switch {
	case !n.leavesLinux(payload):
		n.DropFromLinux(reasonFlowPort, 1)
	case n.life == nil:
		n.report(ledger.Dropped, payloadID(payload), reasonDown)
	default:
		n.sink(wire.NewUDP(from, n.self.Addr(), 0, scenario.TTL, wire.FlowPort, payload))
	}
}

// leavesLinux tells a flow's payload from a program's on the same port, and stops watching for it.
// One that Linux has damaged is known by its name, and one that comes late by its content.
func (n *Node) leavesLinux(payload []byte) bool {
	const shortest = 16
	if len(payload) < shortest || len(payload) > wire.MTU {
		return false
	}
	if n.life != nil {
		inLinux, id := n.life.protocol.(*kernel).inLinux, payloadID(payload)
		if _, watched := inLinux[id]; watched {
			delete(inLinux, id)
			return true
		}
	}
	_, genuine := traffic.Check(payload, n.plan.Seed, len(payload))
	return genuine
}

func payloadID(payload []byte) wire.PacketID { return wire.PacketID(binary.BigEndian.Uint64(payload)) }

// flowFromLinux takes a frame that a kernel node's Linux sends, if that has a flow's packet.
func (n *Node) flowFromLinux(frame wire.Ethernet) bool {
	if len(frame) < wire.EthernetLen {
		return false
	}
	packet := ipv4In(frame)
	if packet == nil || packet.Port() != wire.FlowPort {
		return false
	}
	const udpLen = 8
	if headerLen := int(packet[0]&0xf) * 4; !n.leavesLinux(packet[headerLen+udpLen:]) {
		return false
	}
	reason := reasonDown
	if n.life != nil {
		reason = n.life.protocol.(*kernel).queue(frame)
		n.feedRadio()
	}
	if reason != "" {
		n.report(ledger.Dropped, packet.ID(), reason)
	}
	return true
}

// watch notes that a packet has gone into Linux.
func (k *kernel) watch(id wire.PacketID) {
	k.inLinux[id] = k.host.Now()
	if !k.watching {
		k.watching = true
		k.host.After(LinuxPatience, k.giveUpWatching)
	}
}

// giveUpWatching reports the packets that Linux has had for too long. One that still comes out gets
// a later fate, which the ledger prefers.
func (k *kernel) giveUpWatching() {
	const again = 100 * time.Millisecond
	for id, since := range k.inLinux {
		if k.host.Now()-since >= protocols.Time(LinuxPatience) {
			delete(k.inLinux, id)
			k.host.Drop(id, ReasonUnobserved)
		}
	}
	if k.watching = len(k.inLinux) > 0; k.watching {
		k.host.After(again, k.giveUpWatching)
	}
}
