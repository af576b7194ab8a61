package pathfind

import (
	"slices"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/pathmsg"
	"meshemu/protocols/internal/layers/coding"
	"meshemu/protocols/parts"
	"meshemu/protocols/wire"
)

type ends struct{ origin, dst wire.Addr }

// flow is what this node has seen of the packets from one source to one destination.
type flow struct {
	ends
	until protocols.Time // when the entry may be given to another flow

	heard      pathmsg.Trail // of the last packet heard natively from heardPlace
	heardPlace int           // the earliest place of its path from which it is heard
	heardUntil protocols.Time

	relayed      pathmsg.Trail // of the last packet that this node queued
	relayedUntil protocols.Time
	pinned       bool // that packet was

	surveyAt    protocols.Time // the earliest time for the destination's next survey
	surveyAfter int            // and the packets that must arrive first
}

// flowOf returns the entry of a packet's flow, good until the next call, or nil if the table is full.
func (r *Router) flowOf(trail pathmsg.Trail) *flow {
	now, key := r.host.Now(), ends{trail.Origin, trail.Dst}
	i := slices.Index(r.flowEnds, key)
	if i < 0 {
		r.flows = slices.DeleteFunc(r.flows, func(f flow) bool { return now >= f.until })
		r.flowEnds = r.flowEnds[:0]
		for _, f := range r.flows {
			r.flowEnds = append(r.flowEnds, f.ends)
		}
		if i = len(r.flows); i >= r.options.Flows {
			r.host.Count("path.flows_full", 1)
			return nil
		}
		r.flows, r.flowEnds = append(r.flows, flow{ends: key}), append(r.flowEnds, key)
	}
	r.flows[i].until = now.Add(r.options.FlowTimeout)
	return &r.flows[i]
}

// relays reports whether this node is passing on packets along a path that their source is free to change.
func (r *Router) relays(path pathmsg.Path) bool {
	return slices.ContainsFunc(r.flows, func(f flow) bool {
		return f.origin == path[0] && r.host.Now() < f.relayedUntil && !f.pinned && slices.Equal(f.relayed.From(0), path)
	})
}

// intelligence is this node's share of the Intelligence field, for a path that ends here. It lists
// the overheard flows that can matter: those that go on to cross an earlier relay of the path.
func (r *Router) intelligence(path pathmsg.Path) (list []pathmsg.Overheard) {
	now := r.host.Now()
	for i := range r.flows {
		f := &r.flows[i]
		if now >= f.heardUntil || len(list) == r.options.Intelligence || f.origin == path[0] {
			continue
		}
		crosses := func(relay wire.Addr) bool { return relay != f.dst && f.heard.Place(relay) > f.heardPlace }
		if slices.ContainsFunc(path[1:len(path)-1], crosses) {
			list = append(list, pathmsg.Overheard{Listener: r.self, Origin: f.origin, Dst: f.dst, Place: uint8(f.heardPlace)})
		}
	}
	return list
}

// crossing is the flows that leave this node, taken at one instant.
type crossing struct {
	router *Router
	flows  []passage
}

// passage is one flow's way through this node.
type passage struct {
	trail  pathmsg.Trail
	ahead  pathmsg.Path // from the next hop on
	queued int
	// A proposed flow is judged by the Intelligence of its path.
	proposed     bool
	intelligence []pathmsg.Overheard
}

// crossing overwrites the one before.
func (r *Router) crossing() *crossing {
	c := &r.crossed
	c.router, c.flows = r, c.flows[:0]
	queue := r.link.Data()
	for i := range queue {
		c.flows[c.enter(trailOf(&queue[i]))].queued++
	}
	for i := range r.flows {
		if f := &r.flows[i]; r.host.Now() < f.relayedUntil {
			c.enter(f.relayed)
		}
	}
	return c
}

// enter returns the number of a trail's flow, which it adds if that is new.
func (c *crossing) enter(trail pathmsg.Trail) int {
	for i := range c.flows {
		if t := &c.flows[i].trail; t.Origin == trail.Origin && t.Dst == trail.Dst {
			return i
		}
	}
	c.flows = append(c.flows, passage{trail: trail, ahead: trail.From(trail.Place(c.router.self) + 1)})
	return len(c.flows) - 1
}

// propose adds a flow along a path, or moves it there, and returns its number. It counts as at
// least the one packet that is to come, and is taken to arrive natively.
func (c *crossing) propose(path pathmsg.Path, intelligence []pathmsg.Overheard) int {
	trail, place := pathmsg.NewTrail(path), slices.Index(path, c.router.self)
	for before := range place {
		trail = trail.Marked(before, pathmsg.Held|pathmsg.Sent)
	}
	i := c.enter(trail)
	c.flows[i] = passage{trail, path[place+1:], max(c.flows[i].queued, 1), true, intelligence}
	return i
}

// holds is the chance that a node ahead on one flow has the packets of another when they get here.
func (c *crossing) holds(node wire.Addr, on, other *passage) float64 {
	if !on.proposed || other.trail.Place(node) >= 0 {
		return c.router.holds(node, other.trail)
	}
	for _, o := range on.intelligence {
		if o.Listener == node && o.Origin == other.trail.Origin && o.Dst == other.trail.Dst &&
			int(o.Place) < other.trail.Place(c.router.self) {
			return 1
		}
	}
	return 0
}

// codable reports whether packets of these flows could share a frame. A flow that starts here
// never can, as no other node has its packets.
func (c *crossing) codable(set []int) bool {
	layer := c.router.layer
	if len(set) > layer.Options().MaxPackets {
		return false
	}
	for n, i := range set {
		f, others := &c.flows[i], slices.Concat(set[:n], set[n+1:])
		sameHop := func(j int) bool { return c.flows[j].ahead[0] == f.ahead[0] }
		chance := func(node, other int) float64 { return c.holds(f.ahead[node], f, &c.flows[others[other]]) }
		if f.trail.Origin == c.router.self || slices.ContainsFunc(others, sameHop) ||
			!layer.Decodable(parts.Holdings{Nodes: len(f.ahead), Others: len(others), Chance: chance}) {
			return false
		}
	}
	return true
}

// partners lists the flows that one would be coded with.
func (c *crossing) partners(flow int) []int {
	set := []int{flow}
	for other := range c.flows {
		if other != flow && c.codable(append(set, other)) {
			set = append(set, other)
		}
	}
	return set[1:]
}

func (c *crossing) mq() int {
	queued := make([]int, len(c.flows))
	for i, f := range c.flows {
		queued[i] = f.queued
	}
	return coding.MQ(queued, c.codable)
}
