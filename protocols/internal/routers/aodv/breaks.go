package aodv

import (
	"slices"

	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// maxUnreachable keeps an RERR within the 1500 bytes that any peer can take.
const maxUnreachable = 180

// routeError gathers an RERR and who must hear it.
type routeError struct {
	noDelete    bool
	unreachable []aodvmsg.Unreachable
	to          wire.Addr // the only neighbour concerned, or wire.Broadcast for several
}

// add lists a route, if any neighbour may be using it. Those who are told to delete it stop being
// its precursors.
func (e *routeError) add(rt *route) {
	if len(rt.precursors.list()) == 0 {
		return
	}
	e.unreachable = append(e.unreachable, aodvmsg.Unreachable{Dst: rt.dst, Seq: rt.seq})
	for _, p := range rt.precursors.list() {
		if e.to == 0 {
			e.to = p
		} else if e.to != p {
			e.to = wire.Broadcast
		}
	}
	if !e.noDelete {
		rt.precursors.clear()
	}
}

// sendError sends what the rate limit allows. A neighbour that misses the news gets it when it
// next sends a packet this way.
func (r *Router) sendError(e routeError) {
	for part := range slices.Chunk(e.unreachable, maxUnreachable) {
		if r.rerrLimit.Take(r.host.Now()) > 0 {
			r.host.Count("aodv.rerr_suppressed", 1)
			continue
		}
		message := aodvmsg.RERR{NoDelete: e.noDelete, Unreachable: part}.Marshal()
		if e.to == wire.Broadcast {
			r.broadcast(1, message, "aodv.rerr_sent")
		} else {
			r.unicast(e.to, 1, message, "aodv.rerr_sent")
		}
	}
}

// linkBroken gives up every route through a neighbour: case (i) of section 6.11.
func (r *Router) linkBroken(neighbour wire.Addr) {
	r.unwatch(neighbour)
	now := r.host.Now()
	lost := r.table.through(neighbour, now)
	if len(lost) > 0 {
		r.host.Count("aodv.link_breaks", 1)
	}
	var report routeError
	for _, rt := range lost {
		r.table.invalidate(rt, now)
		rt.precursors.remove(neighbour)
		if !r.holdForRepair(rt) {
			report.add(rt)
		}
	}
	r.sendError(report)
	r.reroute(func(e link.Entry) bool { return e.NextHop == neighbour }, "link_broken")
}

// reportNoRoute answers a packet that cannot be forwarded: case (ii). Its sender is evidently a
// precursor, listed or not; if the sender's address is unknown, everyone is told.
func (r *Router) reportNoRoute(dst, sender wire.Addr) {
	now := r.host.Now()
	rt := r.table.entry(dst, now)
	r.table.invalidate(rt, now)
	if sender == 0 {
		sender = wire.Broadcast
	}
	rt.precursors.add(sender)
	var report routeError
	report.add(rt)
	r.sendError(report)
}

// receiveError gives up the listed routes that go through the sender, and passes the news on:
// case (iii). With the N flag it only passes it on (section 6.12).
func (r *Router) receiveError(env envelope, m aodvmsg.RERR) {
	now := r.host.Now()
	report := routeError{noDelete: m.NoDelete}
	var lost []wire.Addr
	for _, u := range m.Unreachable {
		rt := r.table.active(u.Dst, now)
		if rt == nil || rt.nextHop != env.from {
			continue
		}
		if !m.NoDelete {
			r.table.invalidate(rt, now)
			// The sender's number may be unchanged, or zero if it has none. Copying it as the RFC
			// says would then let an old route back in, so it counts only if it is fresher.
			if rt.state == seqRaised && u.Seq != 0 {
				rt.seq = aodvmsg.Fresher(rt.seq, u.Seq)
			}
			lost = append(lost, u.Dst)
		}
		report.add(rt)
	}
	r.sendError(report)
	if len(lost) > 0 {
		r.reroute(func(e link.Entry) bool {
			return e.NextHop == env.from && slices.Contains(lost, e.Packet.Dst())
		}, "route_error")
	}
}
