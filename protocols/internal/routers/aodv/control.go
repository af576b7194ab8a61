package aodv

import (
	"math"

	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/wire"
)

// envelope is what the frame around a message says.
type envelope struct {
	from wire.Addr // the neighbour that sent it: AODV messages are never routed
	ttl  uint8
}

// receiveControl decodes a packet for AODV's port, and acts on it only if all of it is sound.
func (r *Router) receiveControl(packet wire.IPv4, frame wire.Ethernet) {
	payload, err := packet.UDPPayload()
	if err != nil {
		r.host.Count("malformed.udp", 1)
		return
	}
	env, to := envelope{packet.Src(), packet.TTL()}, packet.Dst()
	if !r.link.IsPeer(env.from) || to != r.self && to != wire.Broadcast && to != wire.LimitedBroadcast {
		r.host.Count("malformed.address", 1)
		return
	}
	switch aodvmsg.TypeOf(payload) {
	case aodvmsg.TypeRREQ:
		m, err := aodvmsg.ParseRREQ(payload)
		if r.admit(env, frame, err == nil && soundRequest(&m), m.Extensions, "malformed.rreq") {
			r.receiveRequest(env, &m)
		}
	case aodvmsg.TypeRREP:
		m, err := aodvmsg.ParseRREP(payload)
		// The RFC leaves a HELLO's originator open; ns-3 repeats the destination there.
		hello := to != r.self || m.Dst == m.Origin
		switch {
		case !r.admit(env, frame, err == nil && soundReply(m, env.from, hello), m.Extensions, "malformed.rrep"):
		case hello:
			r.receiveHello(env, m)
		default:
			r.receiveReply(env, m)
		}
	case aodvmsg.TypeRERR:
		m, err := aodvmsg.ParseRERR(payload)
		if r.admit(env, frame, err == nil, m.Extensions, "malformed.rerr") {
			r.receiveError(env, m)
		}
	case aodvmsg.TypeRREPAck:
		m, err := aodvmsg.ParseRREPAck(payload)
		if r.admit(env, frame, err == nil, m.Extensions, "malformed.rrep_ack") {
			r.receiveAck(env)
		}
	default:
		r.host.Count("malformed.aodv_type", 1)
	}
}

// admit counts a message that cannot be used, and learns the MAC of the sender of one that can.
func (r *Router) admit(env envelope, frame wire.Ethernet, sound bool, extensions aodvmsg.Extensions, malformed string) bool {
	switch {
	case !sound:
		r.host.Count(malformed, 1)
		return false
	case len(extensions) > 0 && !extensions.Skippable():
		r.host.Count("malformed.extension", 1)
		return false
	}
	r.link.LearnSender(env.from, frame)
	return true
}

func soundRequest(m *aodvmsg.RREQ) bool {
	return inMesh(m.Origin) && inMesh(m.Dst) && m.Origin != m.Dst && m.HopCount < math.MaxUint8
}

func soundReply(m aodvmsg.RREP, from wire.Addr, hello bool) bool {
	if hello {
		return m.Dst == from
	}
	return inMesh(m.Origin) && inMesh(m.Dst) && m.HopCount < math.MaxUint8
}

func inMesh(addr wire.Addr) bool {
	_, ok := addr.Node()
	return ok
}

// unicast sends a message to one neighbour, and counts it.
func (r *Router) unicast(to wire.Addr, ttl uint8, message []byte, counter string) {
	r.host.Count(counter, 1)
	r.link.Unicast(to, wire.TypeIPv4, r.datagram(to, ttl, message))
}

// broadcast sends a message to all neighbours, and counts it. It uses the subnet's broadcast
// address, the only one that ns-3 listens to.
func (r *Router) broadcast(ttl uint8, message []byte, counter string) {
	r.host.Count(counter, 1)
	r.link.Broadcast(wire.TypeIPv4, r.datagram(wire.Broadcast, ttl, message))
	r.postponeHello()
}

func (r *Router) datagram(to wire.Addr, ttl uint8, message []byte) wire.IPv4 {
	r.ipID++
	return wire.NewUDP(r.self, to, r.ipID, ttl, aodvmsg.Port, message)
}
