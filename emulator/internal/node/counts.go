package node

// counts is a protocol's counters. A protocol has few, and counts one for most frames that it sends. Among many
// nodes, a short list with the busiest in front then costs a fraction of what a map does.
type counts struct {
	busy []count
	rest map[string]int
}

type count struct {
	name string
	n    int
}

const mostBusy = 32

func (c *counts) add(name string, n int) {
	for i := range c.busy {
		if c.busy[i].name == name {
			if c.busy[i].n += n; i > 0 && c.busy[i].n > c.busy[i-1].n {
				c.busy[i], c.busy[i-1] = c.busy[i-1], c.busy[i]
			}
			return
		}
	}
	if len(c.busy) < mostBusy {
		c.busy = append(c.busy, count{name, n})
		return
	}
	if c.rest == nil {
		c.rest = map[string]int{}
	}
	c.rest[name] += n
}

func (c *counts) moveTo(totals map[string]int) {
	for _, count := range c.busy {
		totals[count.name] += count.n
	}
	for name, n := range c.rest {
		totals[name] += n
	}
	c.busy, c.rest = c.busy[:0], nil
}
