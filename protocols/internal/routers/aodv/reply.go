package aodv

import (
	"math"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/wire"
)

// replyTTL is the IP time to live of a new RREP. It falls at each hop, and ns-3 forwards no reply
// that arrives with less than 2.
const replyTTL = math.MaxUint8

// receiveReply learns the route that a reply offers, and passes the reply on (section 6.7).
func (r *Router) receiveReply(env envelope, m aodvmsg.RREP) {
	r.acknowledge(env, m)
	r.learnNeighbour(env.from, r.options.ActiveRouteTimeout)
	if m.Dst == r.self || r.rebooting() && !r.trustAfterReboot(env, m) {
		return
	}
	ahead := r.learn(offer{m.Dst, env.from, m.DstSeq, int(m.HopCount) + 1, m.Lifetime})
	if m.Origin == r.self {
		return
	}
	now := r.host.Now()
	back := r.table.active(m.Origin, now)
	if ahead == nil || ahead.state != seqAnnounced || back == nil || env.ttl < 2 {
		r.host.Count("aodv.rrep_discarded", 1)
		return
	}
	r.join(ahead, back)

	// The reply goes on even if this node already had as good a route, for the origin has none.
	// It then describes that route, which is the one that packets will take.
	reply := r.advertise(ahead, m.Origin)
	reply.Extensions = m.Extensions
	r.sendReply(reply, back, env.ttl-1, "aodv.rrep_forwarded")
}

// acknowledge answers the A flag (section 5.4).
func (r *Router) acknowledge(env envelope, m aodvmsg.RREP) {
	if m.AckRequired {
		r.unicast(env.from, 1, aodvmsg.RREPAck{}.Marshal(), "aodv.rrep_ack_sent")
	}
}

// join puts this node on the path between two routes, as a reply is about to offer ahead along
// back (sections 6.6.2 and 6.7).
func (r *Router) join(ahead, back *route) {
	now := r.host.Now()
	ahead.precursors.add(back.nextHop)
	back.precursors.add(ahead.nextHop)
	if next := r.table.active(ahead.nextHop, now); next != nil {
		next.precursors.add(back.nextHop)
	}
	r.table.refresh(back.dst, back.nextHop, now, r.options.ActiveRouteTimeout)
}

// advertise returns a reply that offers one of this node's routes to origin.
func (r *Router) advertise(rt *route, origin wire.Addr) aodvmsg.RREP {
	return aodvmsg.RREP{
		HopCount: uint8(rt.hops),
		Dst:      rt.dst,
		DstSeq:   rt.seq,
		Origin:   origin,
		Lifetime: rt.expires.Sub(r.host.Now()),
	}
}

func (r *Router) sendReply(m aodvmsg.RREP, toward *route, ttl uint8, counter string) {
	m.AckRequired = r.options.RREPAck
	if _, owed := r.unacked[toward.nextHop]; m.AckRequired && !owed {
		r.unacked[toward.nextHop] = r.host.Now()
	}
	r.unicast(toward.nextHop, ttl, m.Marshal(), counter)
}

// carriesReply reports whether a frame of this node's holds an RREP.
func carriesReply(frame wire.Ethernet) bool {
	if frame.Type() != wire.TypeIPv4 {
		return false
	}
	packet := wire.IPv4(frame.Payload())
	payload, err := packet.UDPPayload()
	return err == nil && packet.Port() == aodvmsg.Port && aodvmsg.TypeOf(payload) == aodvmsg.TypeRREP
}

// replyDone looks for a one-way link: a neighbour whose request was heard, but which does not hear
// the reply (section 6.8). The wait for an RREP-ACK starts only now, so queueing does not count.
func (r *Router) replyDone(neighbour wire.Addr, status protocols.Status) {
	if status == protocols.Failed {
		r.addToBlacklist(neighbour)
	} else if since, owed := r.unacked[neighbour]; owed {
		r.host.After(r.options.NextHopWait, func() {
			// A debt that began later is for another reply, which has its own wait.
			if current, still := r.unacked[neighbour]; still && current == since {
				r.addToBlacklist(neighbour)
			}
		})
	}
}

// receiveAck takes proof, however late, that a link works both ways.
func (r *Router) receiveAck(env envelope) {
	delete(r.unacked, env.from)
	r.blacklist.Delete(env.from)
}

func (r *Router) addToBlacklist(neighbour wire.Addr) {
	now := r.host.Now()
	delete(r.unacked, neighbour)
	if r.blacklist.Put(neighbour, struct{}{}, now, now.Add(r.options.BlacklistTimeout)) {
		r.host.Count("aodv.blacklisted", 1)
		r.shunsUntil = now.Add(r.options.BlacklistTimeout)
	}
}

func (r *Router) blacklisted(neighbour wire.Addr, now protocols.Time) bool {
	return now < r.shunsUntil && r.blacklist.Has(neighbour, now)
}
