package aodv

import (
	"cmp"
	"slices"
	"time"

	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// discovery is a search for a route, with the packets that wait for it.
type discovery struct {
	dst wire.Addr
	Ring
	// repairHops is the length of the route that a local repair replaces, and 0 in other searches.
	repairHops int
	waiting    []link.Entry // oldest first
	step       int          // counts requests and the end; a timer set at an earlier step is void
}

// Discover starts a search for a route to dst, unless there is such a route or such a search.
func (r *Router) Discover(dst wire.Addr) {
	if _, _, ok := r.Route(dst); !ok && r.link.IsPeer(dst) && r.discoveryFor(dst) == nil {
		r.search(dst)
	}
}

func (r *Router) discoveryFor(dst wire.Addr) *discovery {
	for _, d := range r.discoveries {
		if d.dst == dst {
			return d
		}
	}
	return nil
}

// search starts an expanding ring search, from where the destination was last seen (section 6.4).
func (r *Router) search(dst wire.Addr) *discovery {
	ttl := r.options.TTLStart
	if rt := r.table.find(dst, r.host.Now()); rt != nil && rt.hops > 0 {
		ttl = int(rt.hops) + r.options.TTLIncrement
	}
	r.host.Count("aodv.discoveries", 1)
	return r.begin(&discovery{dst: dst, Ring: Ring{TTL: ttl}})
}

func (r *Router) begin(d *discovery) *discovery {
	d.TTL = min(d.TTL, r.options.NetDiameter)
	r.discoveries = append(r.discoveries, d)
	r.request(d)
	return d
}

// request sends a discovery's next RREQ as soon as the rate limit allows (section 6.3).
func (r *Router) request(d *discovery) {
	d.step++
	now := r.host.Now()
	if wait := r.rreqLimit.Take(now); wait > 0 {
		r.host.Count("aodv.rreq_delayed", 1)
		r.await(d, wait, r.request)
		return
	}
	r.seq++
	r.requestID++
	m := aodvmsg.RREQ{
		Gratuitous:      r.options.GratuitousReply,
		DestinationOnly: r.options.DestinationOnly || r.rebooting(),
		UnknownSeq:      true,
		ID:              r.requestID,
		Dst:             d.dst,
		Origin:          r.self,
		OriginSeq:       r.seq,
	}
	r.demandFreshness(&m)
	r.broadcast(uint8(d.TTL), m.Marshal(), "aodv.rreq_sent")

	wait := d.Wait(r.options)
	// Late replies and the next request must still find the number asked for (section 6.4).
	r.table.retain(d.dst, now, wait+2*r.options.NetTraversalTime)
	r.await(d, wait, r.unanswered)
}

// await calls then after a time, unless the discovery has moved on.
func (r *Router) await(d *discovery, wait time.Duration, then func(*discovery)) {
	step := d.step
	r.host.After(wait, func() {
		if d.step == step {
			then(d)
		}
	})
}

// unanswered widens the ring, or tries the whole network again, or gives up.
func (r *Router) unanswered(d *discovery) {
	switch {
	case d.repairHops > 0:
		r.repairFailed(d)
	case d.Widen(r.options):
		r.request(d)
	default:
		r.host.Count("aodv.discoveries_failed", 1)
		for _, e := range r.end(d) {
			r.link.Discard(&e, "discovery_failed")
		}
	}
}

// routeFound ends the search for a route that has become valid, however it was learnt.
func (r *Router) routeFound(rt *route) {
	d := r.discoveryFor(rt.dst)
	if d == nil {
		return
	}
	if d.repairHops > 0 {
		r.repaired(d, rt)
	}
	for _, e := range r.end(d) {
		r.Forward(e)
	}
}

// end closes a discovery and returns its packets, which the caller must account for.
func (r *Router) end(d *discovery) []link.Entry {
	d.step++
	r.discoveries = slices.DeleteFunc(r.discoveries, func(other *discovery) bool { return other == d })
	r.buffered -= len(d.waiting)
	return d.waiting
}

// buffer keeps a packet for the discovery of its destination, which start begins if there is none.
func (r *Router) buffer(e link.Entry, start func() *discovery) {
	d := r.discoveryFor(e.Packet.Dst())
	if r.buffered >= r.options.Buffer && !r.makeRoom(d) {
		r.link.Discard(&e, "buffer_full")
		return
	}
	if d == nil {
		d = start()
	}
	d.waiting = append(d.waiting, e)
	r.buffered++
}

// makeRoom drops the oldest packet of the longest backlog, so that one unreachable destination
// cannot shut the others out. It leaves every discovery but d a packet, which bounds their number.
func (r *Router) makeRoom(d *discovery) bool {
	longest := slices.MaxFunc(r.discoveries, func(a, b *discovery) int {
		return cmp.Compare(len(a.waiting), len(b.waiting))
	})
	if len(longest.waiting) == 1 && longest != d {
		return false
	}
	r.link.Discard(&longest.waiting[0], "buffer_full")
	longest.waiting = slices.Delete(longest.waiting, 0, 1)
	r.buffered--
	return true
}
