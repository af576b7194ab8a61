package timeq

import (
	"math/bits"
	"time"
)

const (
	slots = 64 * 64
	// usualWidth is log₂ of a slot's nanoseconds, and makes the wheel span two seconds.
	usualWidth = 19
	// longestWalk is how far into a slot's list an event's place is sought.
	longestWalk = 16
)

// wheel has a short sorted list for each slot of time, so an event costs the same however many there are.
// Events that are too far off for it, or whose slot is crowded, wait in a heap.
type wheel[E any] struct {
	untilNever time.Duration // from the next event
	finer      uint8         // than usualWidth

	// Slots are numbered from time 0. The wheel has those from now on, and first is the first that is in use.
	now, first int64
	links      []link[E] // the first is never used, so that 0 can end a list
	spare      int32     // starts the list of free links
	heap       heap[E]
	inUse      bitmap
	heads      [slots]int32
}

type link[E any] struct {
	entry[E]
	next int32
}

func (w *wheel[E]) setSpan(span time.Duration) {
	w.finer = uint8(max(usualWidth-bits.Len64(uint64(span/slots)), 0))
}

func (w *wheel[E]) slotOf(at time.Duration) int64 { return int64(at) >> ((usualWidth - w.finer) & 63) }

func (w *wheel[E]) next() time.Duration { return Never - w.untilNever }

func (w *wheel[E]) push(e entry[E]) {
	w.untilNever = Never - min(e.at, w.next())
	if w.spare == 0 {
		w.grow()
	}
	slot, links := w.slotOf(e.at), w.links
	place, steps := &w.heads[slot&(slots-1)], 0
	if uint64(slot-w.now) >= slots {
		steps = longestWalk
	}
	for ; steps < longestWalk && *place != 0 && links[*place].ahead(e.key) == 1; steps++ {
		place = &links[*place].next
	}
	if steps == longestWalk {
		w.heap.push(e)
		return
	}
	if w.inUse.isEmpty() || slot < w.first {
		w.first = slot
	}
	w.inUse.set(uint(slot))
	l := &links[w.spare]
	l.entry = e
	l.next, *place, w.spare = *place, w.spare, l.next
}

func (w *wheel[E]) grow() {
	for w.spare == 0 {
		w.spare, w.links = int32(len(w.links)), append(w.links, link[E]{})
	}
}

func (w *wheel[E]) pop() (e entry[E]) {
	at, head := w.next(), &w.heads[w.first&(slots-1)]
	w.now = max(w.now, w.slotOf(at))
	if *head == 0 || len(w.heap) > 0 && w.heap[0].at == at && w.heap[0].ahead(w.links[*head].key) == 1 {
		e = w.heap.pop()
	} else {
		var none E
		l := &w.links[*head]
		e, l.event = l.entry, none
		if l.next, *head, w.spare = w.spare, l.next, *head; *head == 0 {
			w.first += int64(w.inUse.clearAndSeek(uint(w.first)))
			head = &w.heads[w.first&(slots-1)]
		}
	}
	next := Never
	if *head != 0 {
		next = w.links[*head].at
	}
	if len(w.heap) > 0 {
		next = min(next, w.heap[0].at)
	}
	w.untilNever = Never - next
	return e
}

// bitmap is a set of slots.
type bitmap struct {
	summary uint64 // has a bit for each word that is not 0
	words   [64]uint64
}

func (b *bitmap) isEmpty() bool { return b.summary == 0 }

func (b *bitmap) set(slot uint) {
	b.words[slot/64%64] |= 1 << (slot % 64)
	b.summary |= 1 << (slot / 64 % 64)
}

// clearAndSeek takes a slot out, and returns how far round the wheel the next one is, or 0 if there is none.
func (b *bitmap) clearAndSeek(slot uint) uint {
	word, bit := slot/64%64, slot%64
	b.words[word] &^= 1 << bit
	if later := b.words[word] >> bit; later != 0 {
		return uint(bits.TrailingZeros64(later))
	}
	if b.words[word] == 0 {
		b.summary &^= 1 << word
	}
	if b.isEmpty() {
		return 0
	}
	skip := 1 + uint(bits.TrailingZeros64(bits.RotateLeft64(b.summary, -int(word+1))))
	return 64*skip - bit + uint(bits.TrailingZeros64(b.words[(word+skip)%64]))
}
