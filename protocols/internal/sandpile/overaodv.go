package sandpile

import (
	"meshemu/protocols"
	"meshemu/protocols/internal/aodv"
	"meshemu/protocols/internal/link"
	"meshemu/protocols/wire"
)

// New returns the protocol of the paper for one node: the rule over AODV.
func New(host protocols.Host, config protocols.Config) protocols.Protocol {
	r := aodv.New(host, config)
	return newPile(host, config, r, overAODV{r})
}

// overAODV knows of a route only its length and next hop. That suffices, since a route that passed
// the asker further on would be longer than the asker's.
type overAODV struct{ *aodv.Router }

func (r overAODV) distance(e *link.Entry) int {
	_, hops, _ := r.Route(e.Dst())
	return hops
}

func (r overAODV) ways(dst wire.Addr) []way {
	next, hops, ok := r.Route(dst)
	if !ok {
		return nil
	}
	w := way{dst: dst, hops: hops}
	if hops > 1 {
		w.relays = []wire.Addr{next}
	}
	return []way{w}
}

func (overAODV) divert(*link.Entry, wire.Addr, way) ([]byte, bool) { return nil, true }

func (overAODV) aired(link.Entry) {}

func (r overAODV) accept(e link.Entry, limit int) bool {
	next, hops, ok := r.Route(e.Dst())
	if !ok || next == e.PrevHop || hops > limit {
		return false
	}
	r.Accept(e.Packet, e.PrevHop)
	return true
}
