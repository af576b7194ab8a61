// Package timeq is the queue of a discrete-event simulation. Events leave it in order of time, and
// at equal times in the order they entered: a total order, on which repeatable runs rest.
package timeq

import (
	"math"
	"time"
)

// Never is the time of the next event when there is none.
const Never = time.Duration(math.MaxInt64)

// maxSoon is how many events are worth keeping in a sorted list.
const maxSoon = 16

// Queue holds events of type E. The zero value is empty.
//
// The next few events wait in a sorted list, which is all that a small network needs. The others wait on a wheel.
type Queue[E any] struct {
	soon  [maxSoon]entry[E] // the next is last, and all come before any on the wheel
	used  uint              // of soon
	count uint64
	later wheel[E]
}

// SetSpan tells an empty queue how far ahead most events lie, if that is under two seconds. It affects only speed.
func (q *Queue[E]) SetSpan(span time.Duration) { q.later.setSpan(span) }

// Next returns the time of the next event, or Never.
func (q *Queue[E]) Next() time.Duration {
	if q.used > 0 {
		return q.soon[(q.used-1)%maxSoon].at
	}
	return q.later.next()
}

// Push adds an event.
func (q *Queue[E]) Push(at time.Duration, event E) {
	if q.count++; at >= q.later.next() || q.used == maxSoon {
		q.pushLater(entry[E]{key{at, q.count}, event})
		return
	}
	i := q.used
	for ; i > 0 && q.soon[(i-1)%maxSoon].at <= at; i-- {
		q.soon[i%maxSoon] = q.soon[(i-1)%maxSoon]
	}
	place := &q.soon[i%maxSoon]
	place.at, place.order, place.event = at, q.count, event
	q.used++
}

// pushLater puts an event on the wheel, and with it those of the list that it comes before.
func (q *Queue[E]) pushLater(e entry[E]) {
	q.later.push(e)
	behind := 0
	for ; behind < int(q.used) && q.soon[behind].at > e.at; behind++ {
		q.later.push(q.soon[behind])
	}
	if behind > 0 {
		q.used = uint(copy(q.soon[:], q.soon[behind:q.used]))
	}
}

// Peek returns the event that has so few ahead of it, or nil. It is valid until the queue is next called.
func (q *Queue[E]) Peek(ahead int) *E {
	for ; int(q.used) <= ahead; q.used++ {
		if q.later.next() == Never || q.used == maxSoon {
			return nil
		}
		copy(q.soon[1:], q.soon[:q.used])
		q.soon[0] = q.later.pop()
	}
	return &q.soon[int(q.used)-1-ahead].event
}

// Pop removes the next event.
func (q *Queue[E]) Pop() (time.Duration, E) {
	if q.used == 0 {
		next := q.later.pop()
		return next.at, next.event
	}
	q.used--
	next := &q.soon[q.used%maxSoon]
	return next.at, next.event
}
