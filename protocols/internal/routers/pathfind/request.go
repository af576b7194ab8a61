package pathfind

import (
	"math"
	"slices"

	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/formats/pathmsg"
	"meshemu/protocols/parts"
	"meshemu/protocols/wire"
)

// requestKey is the same in all copies of one request.
type requestKey struct {
	origin wire.Addr
	id     uint32
}

// copies is what this node has passed on or answered of one request.
type copies struct {
	count int
	best  float64 // the lowest cost among them

	waiting []byte // the one that has yet to get to the radio, with its TTL
	ttl     int
}

// receiveRequest adds this node to a request, and passes it on (step 2) or answers it (step 3).
func (r *Router) receiveRequest(m aodvmsg.RREQ, f *pathmsg.Fields, ttl uint8) {
	arrived, hops := m.Dst == r.self, len(f.Path)
	if slices.Contains(f.Path, r.self) || hops > pathmsg.MaxHops || !arrived && ttl <= 1 {
		return
	}
	// What coding would save is known only on the way back, so copies are compared without it.
	hop := parts.Hop{Neighbour: f.Path[hops-1], ETX: r.etx(f.Path[hops-1]), Rate: r.rateTo(f.Path[hops-1])}
	if !arrived {
		hop.MIQ = r.layer.MIQ(r.layer.QueueLen())
	}
	f.Sums = f.Sums.Plus(r.metric.Hop(hop))
	cost, seen := r.metric.Cost(f.Sums), r.copiesOf(requestKey{m.Origin, m.ID})
	if seen == nil || arrived && !seen.worthAnswering(cost, r.options) || !arrived && !seen.worthPassing(cost, r.options) {
		return
	}
	seen.best = min(seen.best, cost)
	f.Path = append(f.Path, r.self)
	f.Intelligence = append(f.Intelligence, r.intelligence(f.Path)...)
	if arrived {
		seen.count++
		r.sendReply(pathmsg.Fields{Path: f.Path, Intelligence: f.Intelligence}, "path.rrep_sent")
		return
	}
	m.HopCount, m.Extensions = uint8(hops), r.extensions(*f)
	r.pass(seen, m.Marshal(), int(ttl)-1)
}

// copiesOf returns the record of a request, or nil if it cannot be remembered. Such a request must
// be ignored, since each of its copies would be passed on.
func (r *Router) copiesOf(key requestKey) *copies {
	now := r.host.Now()
	seen, ok := r.requests.Get(key, now)
	if !ok {
		if seen = (&copies{best: math.Inf(1)}); !r.requests.Put(key, seen, now, now.Add(r.aodv.DeletePeriod)) {
			r.host.Count("path.request_memory_full", 1)
			return nil
		}
	}
	return seen
}

// worthAnswering admits worse copies too, since coding may yet make them the best. The last answer
// is kept for one that is better than all before.
func (c *copies) worthAnswering(cost float64, o *Options) bool {
	return c.count < o.Replies && cost < c.best || c.count+1 < o.Replies && cost <= c.best*(1+o.ReplySlack)
}

// worthPassing bounds the flood. A better copy takes the place of one that still waits for the
// radio, but to cost another frame it must be clearly better.
func (c *copies) worthPassing(cost float64, o *Options) bool {
	return c.waiting != nil && cost < c.best || c.count < o.Copies && cost < c.best*(1-o.CopyMargin)
}

// pass broadcasts a request, unless it has to wait so long that its source will have chosen without
// it. A node that can hardly get at the medium thus spends its turns on data.
func (r *Router) pass(c *copies, message []byte, ttl int) {
	queued := c.waiting != nil
	if c.waiting, c.ttl = message, ttl; queued {
		return
	}
	c.count++
	deadline := r.host.Now().Add(r.aodv.BroadcastJitter + r.options.RequestWait)
	r.link.BroadcastLate(wire.TypeIPv4, func() []byte {
		message := c.waiting
		if c.waiting = nil; r.host.Now() > deadline {
			r.host.Count("path.rreq_stale", 1)
			return nil
		}
		return r.datagram(wire.Broadcast, c.ttl, message, "path.rreq_forwarded")
	})
}
