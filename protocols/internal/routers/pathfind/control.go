package pathfind

import (
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/formats/pathmsg"
	"meshemu/protocols/wire"
)

// maxExtensions keeps a message within the 1500 bytes that any peer can take.
const maxExtensions = 1400

// Receive implements coding.Router. It acts on a message only if all of it is sound.
func (r *Router) Receive(frame wire.Ethernet) {
	packet, _, ok := r.link.Receive(frame)
	if !ok {
		return
	}
	if packet.Port() != aodvmsg.Port {
		r.host.Count("path.foreign_packets", 1)
		return
	}
	payload, err := packet.UDPPayload()
	if err != nil {
		r.host.Count("malformed.udp", 1)
		return
	}
	from, f := packet.Src(), &r.heard
	admit := func(counter string, err error, e aodvmsg.Extensions, sound func(pathmsg.Path) bool) bool {
		if err != nil || f.Parse(e) != nil || !e.Skippable() || !r.link.IsPeer(from) || !sound(f.Path) {
			r.host.Count(counter, 1)
			return false
		}
		r.link.Learn(from, frame.Src())
		return true
	}
	switch aodvmsg.TypeOf(payload) {
	case aodvmsg.TypeRREQ:
		m, err := aodvmsg.ParseRREQ(payload)
		sound := func(p pathmsg.Path) bool { return p[0] == m.Origin && p[len(p)-1] == from }
		if admit("malformed.rreq", err, m.Extensions, sound) {
			r.receiveRequest(m, f, packet.TTL())
		}
	case aodvmsg.TypeRREP:
		m, err := aodvmsg.ParseRREP(payload)
		sound := func(p pathmsg.Path) bool { return p[0] == m.Origin && p[len(p)-1] == m.Dst && p.Crosses(r.self, from) }
		if admit("malformed.rrep", err, m.Extensions, sound) {
			r.receiveReply(*f)
		}
	case aodvmsg.TypeRERR:
		m, err := aodvmsg.ParseRERR(payload)
		sound := func(p pathmsg.Path) bool { return p[:len(p)-1].Crosses(r.self, from) }
		if admit("malformed.rerr", err, m.Extensions, sound) {
			r.receiveError(f.Path, m.Unreachable[0].Dst)
		}
	default:
		r.host.Count("malformed.aodv_type", 1)
	}
}

// extensions encodes a message's fields. If they are too long, the lists lose entries, which can
// cost a chance to code and nothing else.
func (r *Router) extensions(f pathmsg.Fields) aodvmsg.Extensions {
	for {
		e := f.Extensions()
		if len(e) <= maxExtensions {
			return e
		}
		r.host.Count("path.lists_cut", 1)
		f.Intelligence, f.Hearing = f.Intelligence[:len(f.Intelligence)/2], f.Hearing[len(f.Hearing)-len(f.Hearing)/2:]
	}
}

// send queues a message for a neighbour, or for all if to is wire.Broadcast, and counts it.
func (r *Router) send(to wire.Addr, ttl int, message []byte, counter string) {
	packet := r.datagram(to, ttl, message, counter)
	if to == wire.Broadcast {
		r.link.Broadcast(wire.TypeIPv4, packet)
	} else {
		r.link.Unicast(to, wire.TypeIPv4, packet)
	}
}

func (r *Router) datagram(to wire.Addr, ttl int, message []byte, counter string) wire.IPv4 {
	r.host.Count(counter, 1)
	r.ipID++
	return wire.NewUDP(r.self, to, r.ipID, uint8(ttl), aodvmsg.Port, message)
}
