package pathfind

import (
	"slices"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/formats/pathmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// warning is the news, for one source, that this node cannot reach a neighbour.
type warning struct{ origin, neighbour wire.Addr }

// Done implements coding.Router.
func (r *Router) Done(frame protocols.Frame, status protocols.Status) {
	if neighbour, ok := r.link.Done(frame, status); ok {
		r.DataDone(neighbour, status)
	}
}

// DataDone implements coding.Router. As in AODV, one failed transmission breaks a link.
func (r *Router) DataDone(neighbour wire.Addr, status protocols.Status) {
	if status == protocols.Failed {
		r.linkBroken(neighbour)
	}
}

func (r *Router) linkBroken(neighbour wire.Addr) {
	now := r.host.Now()
	r.host.Count("path.link_breaks", 1)
	r.absences.Failed(neighbour)
	for _, e := range r.withdraw(r.self, neighbour) {
		r.refuse(e, "link_broken")
	}
	for _, f := range r.flows {
		if now < f.relayedUntil && !f.pinned && f.relayed.Crosses(r.self, neighbour) {
			r.warn(f.relayed)
		}
	}
}

// withdraw gives up this node's paths over a link, and finds its own queued packets another. It
// returns the other nodes' packets that were queued for that link, which the caller must drop.
func (r *Router) withdraw(from, to wire.Addr) (stranded []link.Entry) {
	for _, t := range r.targets {
		r.forget(t, from, to)
	}
	closed := func(e link.Entry) bool { return r.pinnedPath(&e) == nil && trailOf(&e).Crosses(from, to) }
	for _, e := range r.link.TakeAll(closed) {
		if trailOf(&e).Origin == r.self {
			r.route(e)
		} else {
			stranded = append(stranded, e)
		}
	}
	return stranded
}

// refuse drops a packet whose next hop is gone, and tells its source.
func (r *Router) refuse(e link.Entry, reason string) {
	r.host.Drop(e.ID, reason)
	r.warn(trailOf(&e))
}

// warn tells the source of a path that this node cannot reach the next, unless it has just been told.
func (r *Router) warn(trail pathmsg.Trail) {
	now := r.host.Now()
	path := trail.From(0)[:trail.Place(r.self)+2]
	if w := (warning{trail.Origin, path[len(path)-1]}); !r.warned.Has(w, now) && r.sendError(path, trail.Dst) {
		r.warned.Put(w, struct{}{}, now, now.Add(r.options.ErrorInterval))
	}
}

// sendError sends one hop back along a path the news that its last link is broken, if the rate
// limit allows.
func (r *Router) sendError(path pathmsg.Path, dst wire.Addr) bool {
	if r.rerrLimit.Take(r.host.Now()) > 0 {
		r.host.Count("path.rerr_suppressed", 1)
		return false
	}
	m := aodvmsg.RERR{Unreachable: []aodvmsg.Unreachable{{Dst: dst}}, Extensions: r.extensions(pathmsg.Fields{Path: path})}
	r.send(path[slices.Index(path, r.self)-1], 1, m.Marshal(), "path.rerr_sent")
	return true
}

func (r *Router) receiveError(path pathmsg.Path, dst wire.Addr) {
	if path[0] != r.self {
		r.sendError(path, dst)
	}
	for _, e := range r.withdraw(path[len(path)-2], path[len(path)-1]) {
		r.host.Drop(e.ID, "route_error")
	}
}
