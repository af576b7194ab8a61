package aodv

import (
	"slices"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// pin is this node's step on the fixed path of a flow.
type pin struct {
	dst, nextHop wire.Addr
}

func pins(config protocols.Config) map[int]pin {
	pinned := map[int]pin{}
	for _, flow := range config.Flows {
		if i := slices.Index(flow.Path, config.Self); i >= 0 {
			// The last node's next hop is itself, and is never used.
			pinned[flow.ID] = pin{flow.To.Addr(), flow.Path[min(i+1, len(flow.Path)-1)].Addr()}
		}
	}
	return pinned
}

// pinnedHop returns the next hop of a packet that follows a fixed path. Such a packet neither
// needs nor touches the route table.
func (r *Router) pinnedHop(e *link.Entry) (wire.Addr, bool) {
	if len(r.pinned) == 0 {
		return 0, false
	}
	p, ok := r.pinned[e.ID.Flow()]
	return p.nextHop, ok && p.dst == e.Packet.Dst()
}

// Send implements protocols.Protocol.
func (r *Router) Send(packet wire.IPv4) {
	e := link.Entry{Packet: packet, ID: packet.ID(), TTL: packet.TTL()}
	switch {
	case packet.Dst() == r.self:
		r.host.Deliver(packet)
	case !inMesh(packet.Dst()) || packet.Port() == aodvmsg.Port || len(packet) > wire.MTU:
		r.host.Drop(e.ID, "not_routable")
	default:
		e.Packet = r.link.Own(packet)
		r.forward(&e)
	}
}

// Arrived is Accept for a packet that another layer has unwrapped.
func (r *Router) Arrived(e link.Entry) { r.Accept(e.Packet, e.PrevHop) }

// Accept delivers or forwards a data packet that a neighbour sent to this node. The neighbour's
// address is 0 if it is not known.
func (r *Router) Accept(packet wire.IPv4, from wire.Addr) {
	e := link.Entry{Packet: packet, ID: packet.ID(), TTL: packet.TTL() - 1, PrevHop: from}
	if _, pinned := r.pinnedHop(&e); !pinned {
		r.carried(packet.Src(), from, r.host.Now())
	}
	switch {
	case packet.Dst() == r.self:
		r.host.Deliver(packet)
	case !inMesh(packet.Dst()) || len(packet) > wire.MTU:
		r.host.Drop(e.ID, "not_routable")
	case packet.TTL() <= 1:
		r.host.Drop(e.ID, "ttl_expired")
	default:
		e.Packet = r.link.Own(packet)
		r.forward(&e)
	}
}

// Forward chooses a packet's next hop and queues it. Without a route, the packet waits for one or
// is dropped.
func (r *Router) Forward(e link.Entry) { r.forward(&e) }

func (r *Router) forward(e *link.Entry) {
	if !r.place(e) {
		dst := e.Packet.Dst()
		r.link.Discard(e, "no_route")
		r.reportNoRoute(dst, e.PrevHop)
	}
}

// place gives a packet to the queue or to a discovery, and reports false if it belongs in neither.
func (r *Router) place(e *link.Entry) bool {
	if nextHop, ok := r.pinnedHop(e); ok {
		e.NextHop = nextHop
		r.link.EnqueueCopy(e)
		return true
	}
	dst, ours, now := e.Packet.Dst(), e.Packet.Src() == r.self, r.host.Now()
	if !ours && now < r.rebootUntil {
		r.refuseTransit(*e)
		return true
	}
	switch rt := r.table.find(dst, now); {
	case rt != nil && rt.valid:
		rt.precursors.add(e.PrevHop)
		e.NextHop = rt.nextHop
		r.carried(dst, rt.nextHop, now)
		r.link.EnqueueCopy(e)
	case ours:
		r.buffer(*e, func() *discovery { return r.search(dst) })
	case r.repairable(rt):
		r.table.retain(dst, now, r.options.DeletePeriod)
		r.buffer(*e, func() *discovery { return r.repair(rt, e.Packet.Src()) })
	default:
		return false
	}
	return true
}

// carried keeps alive the routes to one end of a packet's path and to the neighbour on that side.
func (r *Router) carried(end, neighbour wire.Addr, now protocols.Time) {
	r.table.refresh(end, neighbour, now, r.options.ActiveRouteTimeout)
	if neighbour != end {
		r.table.refresh(neighbour, neighbour, now, r.options.ActiveRouteTimeout)
	}
	r.onActiveRoute(now)
}

// reroute takes back the queued packets whose way is now known to be closed, and finds each a new
// place or drops it for the given reason. None has been on the air, so none can arrive twice.
func (r *Router) reroute(closed func(link.Entry) bool, reason string) {
	stranded := r.link.TakeAll(func(e link.Entry) bool {
		_, pinned := r.pinnedHop(&e)
		return !pinned && closed(e)
	})
	for _, e := range stranded {
		if !r.place(&e) {
			r.link.Discard(&e, reason)
		}
	}
}
