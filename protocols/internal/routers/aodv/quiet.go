package aodv

import (
	"math"

	"meshemu/internal/quiet"
	"meshemu/protocols"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/wire"
)

// IsQuiet implements quiet.Promiser. The status of a reply starts the wait for its RREP-ACK.
func (r *Router) IsQuiet(whole protocols.Protocol) bool { return whole == r && !r.options.RREPAck }

// Relay implements quiet.Promiser, for the ways through Accept that end in delivery or in the queue.
func (r *Router) Relay(frame wire.Ethernet) quiet.Relay {
	packet, err := wire.ParseIPv4(frame.Payload())
	startsHellos := !r.hello.sending && r.options.Hello == helloActive
	switch {
	case err != nil || packet.Port() == aodvmsg.Port || startsHellos:
		return quiet.Relay{}
	case packet.Dst() == r.self:
		return quiet.Relay{Until: math.MaxInt64}
	case !inMesh(packet.Dst()) || packet.TTL() <= 1 || len(r.pinned) > 0 || r.rebooting():
		return quiet.Relay{}
	}
	rt := r.table.routes.Find(packet.Dst()) // find would age it
	if rt == nil || !rt.valid {
		return quiet.Relay{}
	}
	next, until := r.link.ClearTo(rt.nextHop)
	return quiet.Relay{Next: next, Until: min(until, rt.expires)}
}
