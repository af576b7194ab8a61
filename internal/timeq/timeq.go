// Package timeq is the queue of a discrete-event simulation. Events leave it in order of time, and
// at equal times in the order they entered: a total order, on which repeatable runs rest.
package timeq

import (
	"math"
	"math/bits"
	"time"
)

// Never is the time of the next event when there is none.
const Never = time.Duration(math.MaxInt64)

const (
	slots = 64 * 64
	// usualWidth is log₂ of a slot's nanoseconds, and makes the wheel span half a second.
	usualWidth = 17
	// longestWalk is how far into a slot's list an event's place is sought.
	longestWalk = 16
)

// Queue holds events of type E. The zero value is empty.
//
// Most events are due soon after they are pushed. Those wait on a wheel, which has a short sorted list
// for each slot of time, and cost the same however many there are. The others wait in a heap.
type Queue[E any] struct {
	untilNever time.Duration // from the next event
	count      uint64
	finer      uint8 // than usualWidth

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

// SetSpan tells an empty queue how far ahead most events lie, if that is under half a second. It affects only speed.
func (q *Queue[E]) SetSpan(span time.Duration) {
	q.finer = uint8(max(usualWidth-bits.Len64(uint64(span/slots)), 0))
}

func (q *Queue[E]) slotOf(at time.Duration) int64 { return int64(at) >> ((usualWidth - q.finer) & 63) }

// Next returns the time of the next event, or Never.
func (q *Queue[E]) Next() time.Duration { return Never - q.untilNever }

// Push adds an event.
func (q *Queue[E]) Push(at time.Duration, event E) {
	q.count++
	q.untilNever = Never - min(at, q.Next())
	if q.spare == 0 {
		q.grow()
	}
	slot, links := q.slotOf(at), q.links
	place, steps := &q.heads[slot&(slots-1)], 0
	if uint64(slot-q.now) >= slots {
		steps = longestWalk
	}
	for ; steps < longestWalk && *place != 0 && links[*place].at <= at; steps++ {
		place = &links[*place].next
	}
	if steps == longestWalk {
		q.heap.push(entry[E]{key{at, q.count}, event})
		return
	}
	if q.inUse.isEmpty() || slot < q.first {
		q.first = slot
	}
	q.inUse.set(uint(slot))
	l := &links[q.spare]
	l.at, l.order, l.event = at, q.count, event
	l.next, *place, q.spare = *place, q.spare, l.next
}

func (q *Queue[E]) grow() {
	for q.spare == 0 {
		q.spare, q.links = int32(len(q.links)), append(q.links, link[E]{})
	}
}

// Peek returns the event that is next on the wheel, which mostly is the next of all, or nil.
func (q *Queue[E]) Peek() *E {
	if head := q.heads[q.first&(slots-1)]; head != 0 {
		return &q.links[head].event
	}
	return nil
}

// Pop removes the next event.
func (q *Queue[E]) Pop() (at time.Duration, event E) {
	at, head := q.Next(), &q.heads[q.first&(slots-1)]
	q.now = max(q.now, q.slotOf(at))
	if *head == 0 || len(q.heap) > 0 && q.heap[0].at == at && q.heap[0].ahead(q.links[*head].key) == 1 {
		event = q.heap.pop()
	} else {
		var none E
		l := &q.links[*head]
		event, l.event = l.event, none
		if l.next, *head, q.spare = q.spare, l.next, *head; *head == 0 {
			q.first += int64(q.inUse.clearAndSeek(uint(q.first)))
			head = &q.heads[q.first&(slots-1)]
		}
	}
	next := Never
	if *head != 0 {
		next = q.links[*head].at
	}
	if len(q.heap) > 0 {
		next = min(next, q.heap[0].at)
	}
	q.untilNever = Never - next
	return at, event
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
