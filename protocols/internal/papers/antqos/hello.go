package antqos

import (
	"slices"
	"time"

	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/internal/papers/antqos/antmsg"
	"meshemu/protocols/internal/papers/antqos/colony"
	"meshemu/protocols/wire"
)

// scheduleHello sends a whole window of hellos during the warm-up. Each is up to a quarter of its
// interval early or late.
func (r *router) scheduleHello() {
	interval := r.options.HelloInterval
	if r.host.Now() < r.warmAt {
		interval = min(interval, r.options.WarmUp/time.Duration(r.options.HelloWindow))
	}
	r.host.After(interval*3/4+link.Jitter(r.host, interval/2), func() {
		r.sendHello()
		r.scheduleHello()
	})
}

func (r *router) sendHello() bool {
	r.count("hello_sent")
	return r.broadcast(func() antmsg.Message {
		h := r.gauges.ownHello(r.QueueLen())
		h.Booked, h.Urgent, r.news = r.airtime.sum(r.host.Now()), r.news > 1, 0
		return h
	})
}

func (r *router) receiveHello(from wire.Node, h *antmsg.Hello) {
	if !r.gauges.hello(from, h) {
		r.count("table_full")
	} else if h.Urgent {
		r.spread(1)
	}
}

// ownHello also forgets neighbours that have long been silent.
func (g *gauges) ownHello(queued int) *antmsg.Hello {
	g.neighbours = slices.DeleteFunc(g.neighbours, func(n *neighbour) bool { return g.now().Sub(n.heard) > 2*g.options.silence() })
	beacon := g.probes.Beacon(queued)
	// One more sample each way lets the load of a node that has fallen idle fade to 0.
	load := colony.NodeLoad(g.offered.read(g.now()).count+1, g.left.read(g.now()).count+1, float64(queued)/g.queue)
	h := &antmsg.Hello{Number: beacon.Number, Busy: g.busy(), NodeLoad: load}
	for l := range beacon.Links.All() {
		told := antmsg.Neighbour{From: l.From, Hellos: l.Probes}
		if node, _ := l.From.Node(); g.usable(g.find(node)) {
			told.Booked = codemsg.NewShare(min(g.find(node).booked, 1))
		}
		h.Neighbours = append(h.Neighbours, told)
	}
	return h
}

// hello reports false if there is no room for the sender.
func (g *gauges) hello(from wire.Node, h *antmsg.Hello) bool {
	beacon := codemsg.Beacon{Number: h.Number, Links: make(codemsg.Links, 0, codemsg.LinkLen*len(h.Neighbours))}
	for _, told := range h.Neighbours {
		beacon.Links = beacon.Links.With(codemsg.Link{From: told.From, Probes: told.Hellos})
	}
	n := g.find(from)
	if n == nil && len(g.neighbours) >= g.options.Neighbours ||
		!g.probes.Hear(&codemsg.Message{Subtype: codemsg.Probe, Sender: from.Addr(), Serial: h.Number, Beacon: beacon}) {
		return false
	}
	if n == nil {
		n = &neighbour{node: from, access: meter{memory: g.options.Memory}, failed: meter{memory: g.options.Memory}}
		g.neighbours = append(g.neighbours, n)
	}
	n.heard, n.helloAt, n.broken = g.now(), g.now(), false
	n.busy, n.nodeLoad, n.booked, n.neighbours = h.Busy, h.NodeLoad, h.Booked, h.Neighbours
	return true
}
