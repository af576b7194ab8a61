package sandpile

import (
	"slices"

	"meshemu/protocols"
	"meshemu/protocols/internal/codemsg"
	"meshemu/protocols/internal/coding"
	"meshemu/protocols/internal/link"
	"meshemu/protocols/internal/metric"
	"meshemu/protocols/internal/pathfind"
	"meshemu/protocols/internal/pathmsg"
	"meshemu/protocols/wire"
)

// OverPaths returns what pathfind.New does, with the rule on its queue.
func OverPaths(host protocols.Host, config protocols.Config, rule coding.Rule, m metric.Metric) protocols.Protocol {
	r := overPaths{self: config.Self.Addr()}
	r.layer = coding.New(host, config, rule, func(layer *coding.Layer) coding.Router {
		r.Router = pathfind.NewRouter(host, config, layer, m)
		return r.Router
	})
	return newPile(host, config, r.layer, r)
}

// overPaths moves a packet by rewriting the rest of the path that it carries.
type overPaths struct {
	*pathfind.Router
	layer *coding.Layer
	self  wire.Addr
}

// distance is 0 for a packet that is still inside an XOR, since it needs the nodes on its path.
func (r overPaths) distance(e *link.Entry) int {
	if e.Mix != nil {
		return 0
	}
	trail, _ := pathmsg.TrailOf(e.ID, e.Dst(), e.Tag)
	return trail.Hops() - trail.Place(r.self)
}

func (r overPaths) ways(dst wire.Addr) (ways []way) {
	for _, path := range r.Paths(dst) {
		ways = append(ways, way{dst, len(path) - 1, path[1 : len(path)-1]})
	}
	return ways
}

// divert refuses a way through any node that the packet has passed.
func (r overPaths) divert(e *link.Entry, neighbour wire.Addr, w way) ([]byte, bool) {
	old, _ := pathmsg.TrailOf(e.ID, e.Dst(), r.Stamp(e, true))
	passed := old.From(0)[:old.Place(r.self)+1]
	trail := pathmsg.NewTrail(slices.Concat(passed, []wire.Addr{neighbour}, w.relays, []wire.Addr{w.dst}))
	for place := range passed {
		trail = trail.Marked(place, old.Marks(place))
	}
	return trail.Tag, len(w.relays) == w.hops-1 && len(trail.Tag) <= codemsg.MaxTag && trail.Sound()
}

// aired keeps the trail's marks true: coders further on count on those who heard a transfer.
func (r overPaths) aired(e link.Entry) { r.layer.Keep(e) }

// accept refuses nothing, as a packet that carries its path cannot go round.
func (r overPaths) accept(e link.Entry, _ int) bool {
	r.Arrived(e)
	return true
}
