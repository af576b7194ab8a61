// Package timeq is the queue of a discrete-event simulation. Events leave it in order of time, and
// at equal times in the order they entered: a total order, on which repeatable runs rest.
package timeq

import (
	"math"
	"slices"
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
	soon  []entry[E] // the next is last, and all come before any on the wheel
	count uint64
	later wheel[E]
}

// SetSpan tells an empty queue how far ahead most events lie, if that is under two seconds. It affects only speed.
func (q *Queue[E]) SetSpan(span time.Duration) { q.later.setSpan(span) }

// Next returns the time of the next event, or Never.
func (q *Queue[E]) Next() time.Duration {
	if len(q.soon) > 0 {
		return q.soon[len(q.soon)-1].at
	}
	return q.later.next()
}

// Push adds an event.
func (q *Queue[E]) Push(at time.Duration, event E) {
	if q.count++; len(q.soon) == maxSoon {
		q.spill()
	}
	if at >= q.later.next() {
		q.later.push(entry[E]{key{at, q.count}, event})
		return
	}
	q.soon = append(q.soon, entry[E]{})
	soon := q.soon
	i := len(soon) - 1
	for ; i > 0 && soon[i-1].at <= at; i-- {
		soon[i] = soon[i-1]
	}
	soon[i].key, soon[i].event = key{at, q.count}, event
}

func (q *Queue[E]) spill() {
	for _, e := range q.soon[:maxSoon/2] {
		q.later.push(e)
	}
	q.soon = q.soon[:copy(q.soon, q.soon[maxSoon/2:])]
}

// Peek returns the event that has so few ahead of it, or nil. It is valid until the queue is next called.
func (q *Queue[E]) Peek(ahead int) *E {
	for len(q.soon) <= ahead {
		if q.later.next() == Never || len(q.soon) == maxSoon {
			return nil
		}
		q.soon = slices.Insert(q.soon, 0, q.later.pop())
	}
	return &q.soon[len(q.soon)-1-ahead].event
}

// Pop removes the next event.
func (q *Queue[E]) Pop() (time.Duration, E) {
	if len(q.soon) == 0 {
		next := q.later.pop()
		return next.at, next.event
	}
	next := &q.soon[len(q.soon)-1]
	q.soon = q.soon[:len(q.soon)-1]
	return next.at, next.event
}
