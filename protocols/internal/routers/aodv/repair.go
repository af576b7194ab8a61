package aodv

import "meshemu/protocols/wire"

// holdForRepair decides whether to keep quiet about a route whose link has just broken, in order to
// repair it when a packet needs it (section 6.12).
func (r *Router) holdForRepair(rt *route) bool {
	if !r.options.LocalRepair || int(rt.hops) > r.options.MaxRepairTTL {
		return false
	}
	rt.repairUntil = r.host.Now().Add(r.options.ActiveRouteTimeout)
	return true
}

// repairable reports whether a relayed packet may wait for this route, which is invalid or nil.
// A repair that is under way takes packets even once it is too late to begin one.
func (r *Router) repairable(rt *route) bool {
	if rt == nil {
		return false
	}
	d := r.discoveryFor(rt.dst)
	return r.host.Now() < rt.repairUntil || d != nil && d.repairHops > 0
}

// repair sends one request, far enough to get round the break but not, as a rule, back to the
// source of the packet that needs the route.
func (r *Router) repair(rt *route, source wire.Addr) *discovery {
	hops, behind := int(rt.hops), 0
	if back := r.table.find(source, r.host.Now()); back != nil {
		behind = int(back.hops)
	}
	r.host.Count("aodv.repairs", 1)
	return r.begin(&discovery{dst: rt.dst, Ring: Ring{TTL: max(hops, behind/2) + r.options.LocalAddTTL}, repairHops: hops})
}

// repaired tells the precursors if the new route is longer than the old, so that a source may look
// for a better one.
func (r *Router) repaired(d *discovery, rt *route) {
	if int(rt.hops) > d.repairHops {
		report := routeError{noDelete: true}
		report.add(rt)
		r.sendError(report)
	}
}

// repairFailed sends the route error that was held back. This node's own packets get a full search.
func (r *Router) repairFailed(d *discovery) {
	r.host.Count("aodv.repairs_failed", 1)
	if rt := r.table.find(d.dst, r.host.Now()); rt != nil {
		rt.repairUntil = 0
		var report routeError
		report.add(rt)
		r.sendError(report)
	}
	for _, e := range r.end(d) {
		if !r.place(&e) {
			r.link.Discard(&e, "repair_failed")
		}
	}
}
