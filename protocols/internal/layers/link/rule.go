package link

import (
	"fmt"

	"meshemu/protocols"
	"meshemu/protocols/parts"
)

// ruling is the queue rule, which is nil for drop-tail, and what else it is.
type ruling struct {
	rule    parts.QueueRule
	holder  parts.Holder
	watcher parts.Watcher

	// What the rule was last shown, and the place of each in the queue.
	shown  []parts.Packet
	places []int
}

// SetRule puts the data queue under a rule.
func (l *Layer) SetRule(rule parts.QueueRule) {
	l.rule = rule
	l.holder, _ = rule.(parts.Holder)
	l.watcher, l.watched = rule.(parts.Watcher)
}

func (e *Entry) view() parts.Packet {
	p := parts.Packet{ID: e.ID, Dst: e.Dst(), PrevHop: e.PrevHop, NextHop: e.NextHop, Size: len(e.Packet), Since: e.since, Bytes: e.Packet}
	if e.Mix != nil {
		p.Size = e.Mix.PacketLen()
	}
	return p
}

func (l *Layer) show(onlyReady bool) []parts.Packet {
	l.shown, l.places = l.shown[:0], l.places[:0]
	for i := range l.data {
		if e := &l.data[i]; !onlyReady || e.next.resolved {
			l.shown, l.places = append(l.shown, e.view()), append(l.places, i)
		}
	}
	return l.shown
}

// place returns where in the queue the rule's choice is.
func (l *Layer) place(c parts.Choice) int {
	if c.Place < 0 || c.Place >= len(l.places) {
		panic(fmt.Sprintf("the queue rule %T chose place %d among %d packets", l.rule, c.Place, len(l.places)))
	}
	return l.places[c.Place]
}

// admit lets the rule drop a packet when one has joined the queue, and keeps the queue within its bound.
func (l *Layer) admit() {
	if c := l.rule.Admit(l.show(false)); c.Drop != "" {
		l.Drop(l.Take(l.place(c)), c.Drop)
	} else if len(l.data) > l.config.DataQueue {
		l.Drop(l.Take(len(l.data)-1), QueueFull)
	}
}

// Head returns the place of the packet that is to go next, or -1 if none may. The rule may drop others first.
func (l *Layer) Head() int {
	if l.rule == nil {
		for i := range l.data {
			if l.data[i].next.resolved {
				return i
			}
		}
		return -1
	}
	for len(l.show(true)) > 0 {
		switch c := l.rule.Next(l.shown); {
		case c.Drop != "":
			l.Drop(l.Take(l.place(c)), c.Drop)
		case c.Wait:
			return -1
		default:
			return l.place(c)
		}
	}
	return -1
}

// Holds reports whether the rule keeps a packet out of another's frame.
func (l *Layer) Holds(e *Entry) bool { return l.holder != nil && l.holder.Holds(e.view()) }

// Dequeue is Take for a packet that goes to the radio.
func (l *Layer) Dequeue(i int) Entry {
	e := l.Take(i)
	if l.watcher != nil {
		l.watcher.Watch(parts.Event{Kind: parts.Left, Packet: e.view()})
	}
	return e
}

// leave is Dequeue for a caller that has no more use for the entry.
func (l *Layer) leave(i int) {
	if l.watcher != nil {
		l.Dequeue(i)
	} else {
		l.remove(i)
	}
}

// Watched reports whether the rule wants to know of Overheard and Finished.
func (l *Layer) Watched() bool { return l.watched }

// Overheard tells the rule of a packet that a neighbour sent, if that neighbour's address is known.
func (l *Layer) Overheard(p parts.Packet, coded bool) {
	if l.watcher != nil && p.PrevHop != 0 {
		l.watcher.Watch(parts.Event{Kind: parts.Heard, Packet: p, Coded: coded})
	}
}

// Finished tells a rule that is Watched what became of a frame.
func (l *Layer) Finished(frame protocols.Frame, status protocols.Status) {
	for _, id := range frame.Packets {
		l.watcher.Watch(parts.Event{Kind: parts.Finished, Packet: parts.Packet{ID: id, NextHop: l.AddrOf(frame.Bytes.Dst())}, Status: status})
	}
}
