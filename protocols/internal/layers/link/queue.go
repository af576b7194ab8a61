package link

import (
	"cmp"
	"slices"

	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// Entry is a data packet on its way through this node.
type Entry struct {
	Packet  wire.IPv4 // as it arrived, and shared with others: never changed
	ID      wire.PacketID
	TTL     uint8     // the time to live with which it leaves
	PrevHop wire.Addr // 0 if it starts here, or if the sender's address is not known
	NextHop wire.Addr
	dst     wire.Addr // set only while queued, so that a search of the queue need not fetch each packet

	// Only the coding layer reads these three.
	Forks []wire.Addr // next hops besides NextHop
	Tag   []byte      // what the router sends along with the packet
	Mix   Mix         // in place of Packet, if that is still inside an XOR

	next  *neighbour     // set while queued
	since protocols.Time // when it first joined the queue
}

// Mix is a packet inside an XOR, in a form that only the layer that made it knows.
type Mix interface {
	PacketDst() wire.Addr
	PacketLen() int
}

// QueueFull is the reason for which a packet is dropped if the data queue has no room.
const QueueFull = "queue_full"

// worthKeeping is the most room, in entries, that either queue keeps while it is empty. Sooner or later most nodes have had a backlog.
const worthKeeping = 2

// Dst returns the packet's destination.
func (e *Entry) Dst() wire.Addr {
	switch {
	case e.dst != 0:
		return e.dst
	case e.Mix != nil:
		return e.Mix.PacketDst()
	}
	return e.Packet.Dst()
}

// NextHops returns a new list of NextHop and Forks.
func (e *Entry) NextHops() []wire.Addr { return append([]wire.Addr{e.NextHop}, e.Forks...) }

// Ready reports whether the address of a queued entry's next hop is known. An entry that is not
// ready keeps its place in the queue, and others pass it.
func (e Entry) Ready() bool { return e.next.resolved }

// NextMAC returns the address of the next hop of an entry that is Ready.
func (e Entry) NextMAC() wire.MAC { return macOf(e.next.key) }

// Enqueue puts an entry at the tail of the data queue. If that is full, it or another is dropped.
func (l *Layer) Enqueue(e Entry) { l.EnqueueCopy(&e) }

// EnqueueCopy is Enqueue without a copy for the call itself.
func (l *Layer) EnqueueCopy(entry *Entry) {
	if l.Refuses() {
		l.Drop(*entry, QueueFull)
		l.buffers.Give(entry.Packet)
		return
	}
	now := l.host.Now()
	next := l.resolve(entry.NextHop, now)
	if len(l.data) == cap(l.data) {
		l.rewind()
	}
	l.data = append(l.data, *entry)
	e := &l.data[len(l.data)-1]
	if e.dst, e.next, e.since = e.Dst(), next, cmp.Or(e.since, now); l.rule != nil {
		l.admit()
	}
}

// rewind moves the queue back to the start of its store, which it has crept along as its head was taken.
func (l *Layer) rewind() {
	if size := len(l.data)*3/2 + 1; size > len(l.store) {
		l.store = make([]Entry, size)
	}
	l.data = l.store[:copy(l.store, l.data)]
	clear(l.store[len(l.data):])
}

// Refuses reports whether any entry would be dropped at once.
func (l *Layer) Refuses() bool { return l.rule == nil && len(l.data) >= l.config.DataQueue }

// Data returns the data queue, head first, to be read only and only until the queue next changes.
func (l *Layer) Data() []Entry { return l.data }

// Take removes the entry at place i. The caller must account for its packet from then on.
func (l *Layer) Take(i int) Entry {
	e := l.data[i]
	l.remove(i)
	e.dst = 0
	return e
}

func (l *Layer) remove(i int) {
	if i > 0 {
		copy(l.data[1:], l.data[:i])
	}
	switch l.data[0] = (Entry{}); {
	case len(l.data) > 1:
		l.data = l.data[1:]
	case len(l.store) > worthKeeping:
		l.data, l.store = nil, nil
	default:
		l.data = l.store[:0]
	}
}

// TakeAll is Take for every entry that matches, in order.
func (l *Layer) TakeAll(match func(Entry) bool) (taken []Entry) {
	l.data = slices.DeleteFunc(l.data, func(e Entry) bool {
		if !match(e) {
			return false
		}
		e.dst = 0
		taken = append(taken, e)
		return true
	})
	return taken
}
