package pathfind

import (
	"meshemu/protocols"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/formats/pathmsg"
	"meshemu/protocols/internal/layers/coding"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

func pins(config protocols.Config) map[int]pathmsg.Path {
	pinned := map[int]pathmsg.Path{}
	for _, flow := range config.Flows {
		for _, node := range flow.Path {
			pinned[flow.ID] = append(pinned[flow.ID], node.Addr())
		}
	}
	return pinned
}

// pinnedPath returns the fixed path of a packet, or nil.
func (r *Router) pinnedPath(e *link.Entry) pathmsg.Path {
	if len(r.pinned) == 0 {
		return nil
	}
	if path := r.pinned[e.ID.Flow()]; path != nil && path[0] == e.ID.Origin().Addr() && path[len(path)-1] == e.Dst() {
		return path
	}
	return nil
}

// Send implements coding.Router.
func (r *Router) Send(packet wire.IPv4) {
	e := link.Entry{Packet: packet, ID: packet.ID(), TTL: packet.TTL()}
	switch {
	case packet.Dst() == r.self:
		r.host.Deliver(packet)
	case !r.link.IsPeer(packet.Dst()) || packet.Port() == aodvmsg.Port || e.ID.Origin().Addr() != r.self:
		r.host.Drop(e.ID, "not_routable")
	case r.pinnedPath(&e) != nil:
		r.launch(e, pathmsg.NewTrail(r.pinnedPath(&e)))
	default:
		r.route(e)
	}
}

// launch queues one of this node's packets for a path.
func (r *Router) launch(e link.Entry, trail pathmsg.Trail) {
	if !coding.Fits(e.Packet, trail.Tag, 1) {
		r.host.Drop(e.ID, "not_routable")
		return
	}
	e.Tag, e.NextHop = trail.Tag, trail.At(1)
	r.link.Enqueue(e)
}

// Arrived implements coding.Router.
func (r *Router) Arrived(e link.Entry) {
	trail, ok := pathmsg.TrailOf(e.ID, e.Dst(), e.Tag)
	place := -1
	if ok && trail.Sound() {
		place = trail.Place(r.self)
	}
	switch {
	case place < 1:
		r.host.Count("malformed.trail", 1)
		r.host.Drop(e.ID, "not_routable")
	case place == trail.Hops():
		r.host.Deliver(e.Packet)
		r.survey(trail, r.pinnedPath(&e) != nil)
	case e.TTL <= 1:
		r.host.Drop(e.ID, "ttl_expired")
	case r.pinnedPath(&e) == nil && r.absences.Gone(trail.At(place+1)):
		r.refuse(e, "no_route")
	default:
		if f := r.flowOf(trail); f != nil {
			f.relayed, f.relayedUntil, f.pinned = trail, f.until, r.pinnedPath(&e) != nil
		}
		e.TTL, e.NextHop = e.TTL-1, trail.At(place+1)
		r.link.Enqueue(e)
	}
}
