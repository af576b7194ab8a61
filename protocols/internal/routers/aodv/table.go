package aodv

import (
	"cmp"
	"slices"
	"time"

	"meshemu/protocols"
	"meshemu/protocols/internal/flat"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/wire"
)

// seqState says where a route's sequence number comes from.
type seqState uint8

const (
	// seqUnknown: there is none, as for a neighbour that has only been heard.
	seqUnknown seqState = iota
	// seqAnnounced: the destination issued it. Only such a route may be offered to others.
	seqAnnounced
	// seqRaised: the route was lost, and this is the least that its replacement must have.
	seqRaised
)

// firstSweep is the size below which the table is not searched for deleted routes.
const firstSweep = 12

// route is what this node knows of one destination.
//
// Routes cannot loop because, along any chain of next hops, the sequence number rises or else
// stays and the hop count falls. So seq never goes back, and under one announced seq, hops never
// grows: a route that is lost, for any reason, needs a fresher number to return.
type route struct {
	dst, nextHop wire.Addr
	seq          aodvmsg.SeqNo
	state        seqState
	valid        bool
	hops         int16          // kept when the route is lost, as a hint for the next search
	expires      protocols.Time // when a valid route is lost, or an invalid one deleted
	repairUntil  protocols.Time // until then, a packet for this invalid route starts a local repair
	precursors   precursors
}

// offer is a route that a message advertises.
type offer struct {
	dst, nextHop wire.Addr
	seq          aodvmsg.SeqNo
	hops         int
	lifetime     time.Duration
}

// prefers is the update rule of section 6.2.
func (rt *route) prefers(o offer) bool {
	switch {
	case rt.state == seqUnknown || o.seq.After(rt.seq):
		return true
	case o.seq != rt.seq:
		return false
	default:
		return rt.state == seqRaised || o.hops < int(rt.hops)
	}
}

// use makes the route valid through nextHop, until at least the given time.
func (rt *route) use(nextHop wire.Addr, hops int, until protocols.Time) {
	if rt.valid {
		until = max(until, rt.expires)
	}
	rt.valid, rt.nextHop, rt.hops, rt.expires, rt.repairUntil = true, nextHop, int16(hops), until, 0
}

// table is the route table. It has no timers: a route ages when it is looked at.
// The routes lie in the table itself, so a *route is valid only until entry or consider next adds one.
type table struct {
	routes       flat.Numbers[wire.Addr, route]
	deletePeriod time.Duration
	sweepAt      int // the size at which to clear out deleted routes
}

func newTable(deletePeriod time.Duration) table {
	return table{deletePeriod: deletePeriod, sweepAt: firstSweep}
}

// find returns the route to dst, valid or not, or nil.
func (t *table) find(dst wire.Addr, now protocols.Time) *route {
	if rt := t.routes.Find(dst); rt != nil && t.age(rt, now) {
		return rt
	}
	return nil
}

// active returns the route to dst if it is valid, or nil.
func (t *table) active(dst wire.Addr, now protocols.Time) *route {
	if rt := t.find(dst, now); rt != nil && rt.valid {
		return rt
	}
	return nil
}

// age brings a route up to date, and reports whether it still counts. One that does not is as good as deleted.
func (t *table) age(rt *route, now protocols.Time) bool {
	if rt.valid && now >= rt.expires {
		t.invalidate(rt, rt.expires)
		rt.precursors.clear()
	}
	return now < rt.expires
}

// entry is find, but adds a blank, invalid route if there is none.
func (t *table) entry(dst wire.Addr, now protocols.Time) *route {
	if rt := t.find(dst, now); rt != nil {
		return rt
	}
	if t.routes.Len() >= t.sweepAt {
		t.routes.DeleteFunc(func(rt *route) bool { return !t.age(rt, now) })
		t.sweepAt = max(firstSweep, t.routes.Len()*5/4)
	}
	rt := t.routes.Entry(dst)
	*rt = route{dst: dst, expires: now.Add(t.deletePeriod)}
	return rt
}

// consider takes an offer if it is better than what is known. It returns the valid route to the
// offer's destination, whether old or new, or nil.
func (t *table) consider(o offer, now protocols.Time) *route {
	rt := t.entry(o.dst, now)
	confirms := rt.valid && rt.seq == o.seq && rt.nextHop == o.nextHop && int(rt.hops) == o.hops
	if confirms || rt.prefers(o) {
		rt.seq, rt.state = o.seq, seqAnnounced
		// A route must not outlive the next hop's memory of it.
		rt.use(o.nextHop, o.hops, now.Add(min(o.lifetime, t.deletePeriod)))
	}
	return t.active(o.dst, now)
}

// invalidate marks a route as lost at the given time. Its number is raised only once above what
// the destination announced: that suffices, and ns-3 as a destination follows no further.
func (t *table) invalidate(rt *route, at protocols.Time) {
	if rt.state == seqAnnounced {
		rt.seq, rt.state = rt.seq+1, seqRaised
	}
	rt.valid, rt.expires = false, at.Add(t.deletePeriod)
}

// refresh records that traffic to or from dst has passed through a neighbour. That keeps a valid
// route alive only if it goes the same way. It also puts off deleting an invalid one, as the same
// traffic may be keeping alive other nodes' routes that lead here.
func (t *table) refresh(dst, neighbour wire.Addr, now protocols.Time, lifetime time.Duration) {
	switch rt := t.find(dst, now); {
	case rt == nil:
	case !rt.valid:
		rt.expires = now.Add(t.deletePeriod)
	case rt.nextHop == neighbour:
		rt.expires = max(rt.expires, now.Add(lifetime))
	}
}

// retain keeps an invalid route, and so its sequence number, for at least the given time.
func (t *table) retain(dst wire.Addr, now protocols.Time, period time.Duration) {
	if rt := t.find(dst, now); rt != nil && !rt.valid {
		rt.expires = max(rt.expires, now.Add(period))
	}
}

// through lists the valid routes with this next hop, in order of destination.
func (t *table) through(nextHop wire.Addr, now protocols.Time) (routes []*route) {
	for rt := range t.routes.Values() {
		if rt.nextHop == nextHop && t.age(rt, now) && rt.valid {
			routes = append(routes, rt)
		}
	}
	slices.SortFunc(routes, func(a, b *route) int { return cmp.Compare(a.dst, b.dst) })
	return routes
}

// Route returns the next hop toward dst and the distance, if there is a valid route.
func (r *Router) Route(dst wire.Addr) (nextHop wire.Addr, hops int, ok bool) {
	if rt := r.table.active(dst, r.host.Now()); rt != nil {
		return rt.nextHop, int(rt.hops), true
	}
	return 0, 0, false
}

// learn gives the table an offer, and releases the packets that waited for such a route.
func (r *Router) learn(o offer) *route {
	rt := r.table.consider(o, r.host.Now())
	if rt != nil {
		r.routeFound(rt)
	}
	return rt
}

// learnNeighbour makes the route to a node that was just heard a direct one. That cannot close a
// loop, so it needs no sequence number and leaves the stored one alone.
func (r *Router) learnNeighbour(neighbour wire.Addr, lifetime time.Duration) {
	now := r.host.Now()
	rt := r.table.entry(neighbour, now)
	rt.use(neighbour, 1, now.Add(lifetime))
	r.routeFound(rt)
}
