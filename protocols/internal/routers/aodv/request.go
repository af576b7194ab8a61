package aodv

import (
	"time"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/wire"
)

// keyOf returns what is the same in all copies of one RREQ.
func keyOf(origin wire.Addr, id uint32) uint64 { return uint64(origin)<<32 | uint64(id) }

// seenRequest repeats an entry of Router.seen. Most requests are copies of the last new one, and need no search.
type seenRequest struct {
	key   uint64
	until protocols.Time
}

// receiveRequest learns the way back to a request's origin, then answers the request or passes it
// on (section 6.5).
func (r *Router) receiveRequest(env envelope, m *aodvmsg.RREQ) {
	now := r.host.Now()
	if r.blacklisted(env.from, now) {
		r.host.Count("aodv.rreq_blacklisted", 1)
		return
	}
	r.learnNeighbour(env.from, r.options.ActiveRouteTimeout)
	if m.Origin == r.self || !r.firstCopy(m, now) {
		return
	}
	m.HopCount++
	back := r.learn(offer{m.Origin, env.from, m.OriginSeq, int(m.HopCount), r.reverseLifetime(m.HopCount)})
	if back == nil {
		// A reply could not get back, and passing the request on would offer a route that is lost.
		r.host.Count("aodv.rreq_stale", 1)
		return
	}
	if m.Dst == r.self {
		r.replyAsDestination(m, back)
		return
	}
	if r.rebooting() {
		return
	}
	if ahead := r.table.active(m.Dst, now); ahead != nil && mayAnswer(m, ahead, back) {
		r.replyAsIntermediate(m, ahead, back)
	} else if env.ttl > 1 {
		r.demandFreshness(m)
		r.broadcast(env.ttl-1, m.Marshal(), "aodv.rreq_forwarded")
	}
}

// firstCopy reports whether a request is new, and remembers it. One that cannot be remembered is
// refused, since each of its copies would be passed on.
func (r *Router) firstCopy(m *aodvmsg.RREQ, now protocols.Time) bool {
	key := keyOf(m.Origin, m.ID)
	if key == r.lastSeen.key && now < r.lastSeen.until || r.seen.Has(key, now) {
		return false
	}
	until := now.Add(r.options.PathDiscoveryTime)
	if !r.seen.Put(key, struct{}{}, now, until) {
		r.host.Count("aodv.request_memory_full", 1)
		return false
	}
	r.lastSeen = seenRequest{key, until}
	return true
}

// reverseLifetime is how long the way back must last for a reply from the far end to use it.
func (r *Router) reverseLifetime(hops uint8) time.Duration {
	o := r.options
	return max(2*o.NetTraversalTime-2*time.Duration(hops)*o.NodeTraversalTime, o.ActiveRouteTimeout)
}

// demandFreshness makes a request ask for a route that this node, too, would accept.
func (r *Router) demandFreshness(m *aodvmsg.RREQ) {
	rt := r.table.find(m.Dst, r.host.Now())
	if rt != nil && rt.state != seqUnknown && (m.UnknownSeq || rt.seq.After(m.DstSeq)) {
		m.DstSeq, m.UnknownSeq = rt.seq, false
	}
}

// mayAnswer reports whether a valid route lets this node answer for the destination (section 6.6).
// A route that leads back toward the origin is of no use to it.
func mayAnswer(m *aodvmsg.RREQ, ahead, back *route) bool {
	fresh := ahead.state == seqAnnounced && (m.UnknownSeq || !m.DstSeq.After(ahead.seq))
	return fresh && !m.DestinationOnly && ahead.nextHop != back.nextHop
}

// replyAsDestination follows section 6.6.1, with the rule of 6.1 for the sequence number.
func (r *Router) replyAsDestination(m *aodvmsg.RREQ, back *route) {
	if !m.UnknownSeq {
		r.seq = aodvmsg.Fresher(r.seq, m.DstSeq)
	}
	reply := aodvmsg.RREP{Dst: r.self, DstSeq: r.seq, Origin: m.Origin, Lifetime: r.options.MyRouteTimeout}
	r.sendReply(reply, back, replyTTL, "aodv.rrep_sent")
}

// replyAsIntermediate follows sections 6.6.2 and 6.6.3.
func (r *Router) replyAsIntermediate(m *aodvmsg.RREQ, ahead, back *route) {
	r.join(ahead, back)
	r.sendReply(r.advertise(ahead, m.Origin), back, replyTTL, "aodv.rrep_intermediate")
	if m.Gratuitous && back.state == seqAnnounced {
		r.sendReply(r.advertise(back, m.Dst), ahead, replyTTL, "aodv.rrep_gratuitous")
	}
}
