package multicast

import (
	"slices"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/internal/formats/treemsg"
	"meshemu/protocols/internal/layers/coding"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/parts"
	"meshemu/protocols/wire"
)

// crossing is how a tree's packets last passed through this node.
type crossing struct {
	key   treeKey
	from  wire.Addr // 0 at the source
	to    []wire.Addr
	until protocols.Time
	// hearers are known to overhear from, whatever probes say.
	hearers []wire.Addr
}

func (r *router) crossing(key treeKey) *crossing {
	if i := slices.IndexFunc(r.crossings, func(c *crossing) bool { return c.key == key }); i >= 0 {
		return r.crossings[i]
	}
	return nil
}

func (r *router) crossed(key treeKey, from wire.Addr, to []wire.Addr) {
	c := r.crossing(key)
	if c == nil {
		if c = (&crossing{key: key}); len(r.active()) < r.options.Memory {
			r.crossings = append(r.crossings, c)
		}
	}
	c.from, c.to, c.until = from, to, r.host.Now().Add(r.options.FlowTimeout)
}

// active forgets the trees that have fallen silent and have nothing queued, and returns the rest.
func (r *router) active() []*crossing {
	r.crossings = slices.DeleteFunc(r.crossings, func(c *crossing) bool { return c.until <= r.host.Now() && r.queued(c) == 0 })
	return r.crossings
}

func (r *router) queued(c *crossing) (n int) {
	for _, e := range r.link.Data() {
		if e.Packet.Dst() == c.key.dst && e.Packet.Src() == c.key.source {
			n++
		}
	}
	return n
}

// codable reports whether every child of each of the trees could decode an XOR of them all.
func (r *router) codable(set []*crossing) bool {
	for i, c := range set {
		others := slices.Delete(slices.Clone(set), i, i+1)
		for _, child := range c.to {
			chance := func(_, other int) float64 { return r.overhears(child, others[other]) }
			if !r.layer.Decodable(parts.Holdings{Nodes: 1, Others: len(others), Chance: chance}) {
				return false
			}
		}
	}
	return true
}

// overhears is the chance that a neighbour has a tree's packets before this node sends them.
func (r *router) overhears(neighbour wire.Addr, c *crossing) float64 {
	switch {
	case c.from == 0 || slices.Contains(c.to, neighbour):
		return 0
	case neighbour == c.from || slices.Contains(c.hearers, neighbour):
		return 1
	}
	chance, _ := r.layer.Links().Overhears(neighbour, c.from)
	return chance
}

// mq is the queue's length in frames, for trees that have so many packets queued.
func (r *router) mq(trees []*crossing, queued []int) int {
	return coding.MQ(queued, func(flows []int) bool {
		set := make([]*crossing, len(flows))
		for i, flow := range flows {
			set[i] = trees[flow]
		}
		return r.codable(set)
	})
}

// others returns the active trees but one, and how many packets each has queued.
func (r *router) others(but treeKey) (trees []*crossing, queued []int) {
	for _, c := range r.active() {
		if c.key != but {
			trees, queued = append(trees, c), append(queued, r.queued(c))
		}
	}
	return trees, queued
}

// addLoad puts this node's load into a request that it is about to send. The tree being searched for
// counts as one packet, whatever it has queued, or it would flee from its own backlog.
func (r *router) addLoad(m *treemsg.Message) {
	trees, queued := r.others(treeKey{m.Source, m.Dst})
	links := r.layer.Links()

	var feeders []wire.Addr
	for _, c := range trees {
		if c.from != 0 && !slices.Contains(feeders, c.from) {
			feeders = append(feeders, c.from)
		}
	}
	upstream := r.upstream(m)
	m.Load, m.Coded = treemsg.Load{MIQ: upstream + r.layer.MIQ(r.mq(trees, queued)+1), Feeders: len(feeders)}, nil

	fresh := &crossing{}
	if nodes := m.Nodes(); len(nodes) > 1 {
		if fresh.from = nodes[len(nodes)-2]; fresh.from == m.Source {
			fresh.hearers = m.Neighbours
		}
	}
	for _, next := range r.neighbours() {
		slowness := float64(r.config.BitRate) / float64(r.link.RateTo(next))
		if etx := links.ETX(next) * slowness; m.Load.LeastETX == 0 || etx < m.Load.LeastETX {
			m.Load.LeastETX = etx
		}
		fresh.to = []wire.Addr{next}
		if next != fresh.from && slices.ContainsFunc(trees, func(c *crossing) bool { return r.codable([]*crossing{c, fresh}) }) {
			m.Coded = append(m.Coded, treemsg.Price{Next: next, MIQ: upstream + r.layer.MIQ(r.mq(append(trees, fresh), append(queued, 1)))})
		}
	}
}

// upstream turns equation 3's sum into that of equation 4. Probes tell the neighbours' static MQ. Their
// dynamic MQ is one more where the new flow passes them without being coded, which the request shows
// for those that it has come through.
func (r *router) upstream(m *treemsg.Message) (packets int) {
	for i, sender := range m.Nodes()[:len(m.Path)] {
		if !m.Path[i].Coded && r.layer.Links().Probed(sender) {
			packets++
		}
	}
	return packets
}

// The router is a coding.Guide for the sake of Backlog. Every child must decode at once, so it tells
// nothing of what lies beyond.

func (r *router) Backlog() int                                                    { return r.mq(r.others(treeKey{})) }
func (r *router) Beyond(list []wire.Addr, _ *link.Entry, _ wire.Addr) []wire.Addr { return list }
func (r *router) Holds(wire.Addr, *codemsg.Part) float64                          { return 0 }
func (r *router) Stamp(e *link.Entry, _ bool) []byte                              { return e.Tag }
func (r *router) Heard(*codemsg.Part, wire.Addr)                                  {}
