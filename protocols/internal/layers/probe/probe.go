// Package probe keeps what a node has measured of its links: delivery rates and ETX from periodic
// broadcast probes, who overhears whom, and its neighbours' queues. It sends nothing itself.
package probe

import (
	"math"
	"slices"
	"time"

	"meshemu/protocols"
	"meshemu/protocols/internal/flat"
	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/wire"
)

// Config holds the table's constants.
type Config struct {
	Self        wire.Addr
	Interval    time.Duration // between a node's probes, on average
	Jitter      time.Duration // the most by which a probe is early or late
	Window      int           // probes behind a delivery rate
	FrameWindow int           // messages behind an overhearing rate
	Lifetime    time.Duration // how long what a probe says is believed
	Neighbours  int
	// TrustNew rates a new link by the probes since its first alone. Otherwise it starts with an ETX of
	// 4, and paths among moving nodes go round the links that have just appeared.
	TrustNew bool
}

// Table is the measurements of one node.
type Table struct {
	config Config
	now    func() protocols.Time
	last   *neighbour // the last heard, about which most questions are
	byAddr flat.Map[wire.Addr, *neighbour]
	list   []*neighbour // in the order they were met
	sent   int          // probes
}

type neighbour struct {
	addr           wire.Addr
	queue          uint16         // as in its last probe
	heard, probed  protocols.Time // its last message of any kind, and its last probe
	frames, probes window
	links          codemsg.Links // as in its last probe
}

func (t *Table) find(addr wire.Addr) *neighbour {
	if t.last != nil && t.last.addr == addr {
		return t.last
	}
	return t.byAddr.Get(addr)
}

// NewTable returns an empty table that reads the time from now.
func NewTable(config Config, now func() protocols.Time) *Table {
	return &Table{config: config, now: now}
}

// Hear takes any message of the coding layer. It reports false if the table has no room for its
// sender.
func (t *Table) Hear(m *codemsg.Message) bool {
	n := t.byAddr.Get(m.Sender)
	if n == nil {
		if len(t.list) >= t.config.Neighbours {
			return false
		}
		n = &neighbour{addr: m.Sender}
		t.list = append(t.list, n)
		t.byAddr.Put(n.addr, n)
	}
	t.last, n.heard = n, t.now()
	n.frames.add(m.Serial, true)
	if m.Subtype == codemsg.Probe {
		n.probes.add(m.Number, !t.config.TrustNew)
		n.probed, n.queue, n.links = n.heard, m.Queue, m.Links
	}
	return true
}

// Beacon returns this node's next probe, and forgets neighbours that have been silent for a window.
func (t *Table) Beacon(queue int) codemsg.Beacon {
	b := codemsg.Beacon{Number: uint16(t.sent), Queue: uint16(min(queue, math.MaxUint16))}
	b.Links = make(codemsg.Links, 0, codemsg.LinkLen*len(t.list))
	t.sent, t.last = t.sent+1, nil
	t.list = slices.DeleteFunc(t.list, func(n *neighbour) bool {
		if t.overdue(n.heard) >= t.config.Window {
			t.byAddr.Delete(n.addr)
			return true
		}
		l := codemsg.Link{From: n.addr, Frames: codemsg.NewShare(t.overhearing(n))}
		if n.probes.span > 0 {
			l.Probes = codemsg.NewShare(t.reverse(n))
		}
		b.Links = b.Links.With(l)
		return false
	})
	return b
}

// overdue is how many probes should have come since a time.
func (t *Table) overdue(since protocols.Time) int {
	late := t.now().Sub(since) - 2*t.config.Jitter
	if late < t.config.Interval {
		return 0
	}
	return int(min(late/t.config.Interval, maxWindow))
}

// unheard is the rate of a link on which none of so many probes arrived. It counts as half a
// probe, so that the link is a last resort and not an impossible one.
func (t *Table) unheard(probes int) float64 { return 0.5 / float64(min(probes, t.config.Window)) }

// reverse is the share of a neighbour's probes that arrive here.
func (t *Table) reverse(n *neighbour) float64 {
	if n == nil || n.probes.span == 0 {
		return t.unheard(max(t.sent, 1))
	}
	got, of := n.probes.count(t.config.Window, t.overdue(n.probed))
	return max(float64(got)/float64(of), t.unheard(of))
}

// forward is the share of this node's probes that a neighbour says it gets. Until it has had the
// chance to say, the link is taken to be as good both ways.
func (t *Table) forward(n *neighbour) float64 {
	const chance = 2 // probes of its own, within which it must have been sent one
	if n == nil {
		return t.reverse(n)
	}
	switch told := n.links.From(t.config.Self).Probes; {
	case told > 0:
		return told.Fraction()
	case n.probes.span <= chance:
		return t.reverse(n)
	}
	return t.unheard(int(n.probes.span))
}

// ETX is the expected number of transmissions that get a frame to a neighbour and its
// acknowledgement back.
func (t *Table) ETX(addr wire.Addr) float64 {
	n := t.find(addr)
	return 1 / (t.forward(n) * t.reverse(n))
}

// overhearing is the share of a neighbour's messages that arrive here. It exceeds the share of its
// probes on a busy medium, where a unicast that collides is sent again and a broadcast is not.
func (t *Table) overhearing(n *neighbour) float64 {
	if n == nil || t.overdue(n.heard) > 0 {
		return 0
	}
	got, of := n.frames.count(t.config.FrameWindow, 0)
	return float64(got) / float64(of)
}

// Overhears is the chance that listener, which is this node or a neighbour, hears a frame that
// speaker sends. It reports false if no recent probe tells.
func (t *Table) Overhears(listener, speaker wire.Addr) (float64, bool) {
	if listener == t.config.Self {
		return t.overhearing(t.find(speaker)), true
	}
	if n := t.find(listener); t.current(n) {
		return n.links.From(speaker).Frames.Fraction(), true
	}
	return 0, false
}

// Overheard lists the neighbours that this node overhears with at least the given chance.
func (t *Table) Overheard(chance float64) (speakers []wire.Addr) {
	for _, n := range t.list {
		if t.overhearing(n) >= chance {
			speakers = append(speakers, n.addr)
		}
	}
	return speakers
}

func (t *Table) current(n *neighbour) bool {
	return n != nil && n.probes.span > 0 && t.now().Sub(n.probed) <= t.config.Lifetime
}

// Probed reports whether a recent probe has come from a node.
func (t *Table) Probed(addr wire.Addr) bool { return t.current(t.find(addr)) }

// Queue is the queue length in a neighbour's last probe, or 0 if that is not recent.
func (t *Table) Queue(addr wire.Addr) int {
	if n := t.find(addr); t.current(n) {
		return int(n.queue)
	}
	return 0
}

// Queued is the sum of Queue over every node that can send to this one.
func (t *Table) Queued() (sum int) {
	for _, n := range t.list {
		if n.queue > 0 && t.current(n) {
			sum += int(n.queue)
		}
	}
	return sum
}
