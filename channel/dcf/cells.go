package dcf

import (
	"math"
	"slices"
	"time"

	"meshemu/internal/prefetch"
	"meshemu/internal/timeq"
	"meshemu/protocols/wire"
)

// cells finds the nodes near a node, at a cost that depends on density and not on the number of
// nodes. It sorts them into squares as seen from above, which holds until two of them may have come
// closer by the margin.
type cells struct {
	motion
	size, margin float64 // size is the reach plus the margin, and may be infinite
	places       []place // by node
	squares      map[[2]int][]place
	sortedUntil  time.Duration
	found        []wire.Node
}

// place is where a node was at the last sort, as seen from above.
type place struct {
	node int
	x, y float64
}

func (p place) from(other place) float64 {
	dx, dy := other.x-p.x, other.y-p.y
	return math.Sqrt(dx*dx + dy*dy)
}

func (c *cells) square(p place) [2]int {
	return [2]int{int(math.Floor(p.x / c.size)), int(math.Floor(p.y / c.size))}
}

func (c *cells) sort(now time.Duration) {
	before := c.squares
	c.places, c.squares, c.sortedUntil = c.places[:0], make(map[[2]int][]place, len(before)), timeq.Never
	for n := range c.legs {
		p := place{node: n}
		p.x, p.y, _ = c.legs[n].at(now)
		square := c.square(p)
		members, ok := c.squares[square]
		if !ok {
			members = before[square][:0]
		}
		c.places, c.squares[square] = append(c.places, p), append(members, p)
		// Two nodes may be closing in on each other, so each gets half of the margin.
		c.sortedUntil = min(c.sortedUntil, c.travelled(n, now, c.margin/2))
	}
}

// near lists, in order of number, the others that may be within reach of a node before the next
// sort. The list is valid until the next call.
func (c *cells) near(node int) []wire.Node {
	own := c.places[node]
	centre := c.square(own)
	var around [9][]place
	for i := range around {
		around[i] = c.squares[[2]int{centre[0] + i%3 - 1, centre[1] + i/3 - 1}]
		prefetch.Slice(around[i])
	}
	c.found = c.found[:0]
	for _, square := range around {
		for _, p := range square {
			if p.from(own) <= c.size && p.node != node {
				c.found = append(c.found, wire.Node(p.node))
			}
		}
	}
	slices.Sort(c.found)
	return c.found
}
