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
	soon  []timed[E] // the next is last, and all come before any on the wheel
	later wheel[E]
}

type timed[E any] struct {
	at    time.Duration
	event E
}

// SetSpan tells an empty queue how far ahead most events lie, if that is under half a second. It affects only speed.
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
	if len(q.soon) == maxSoon {
		q.spill()
	}
	if at >= q.later.next() {
		q.later.push(at, event)
		return
	}
	q.soon = append(q.soon, timed[E]{})
	soon := q.soon
	i := len(soon) - 1
	for ; i > 0 && soon[i-1].at <= at; i-- {
		soon[i] = soon[i-1]
	}
	soon[i].at, soon[i].event = at, event
}

// spill moves the whole list to the wheel, so that events of one time stay together.
func (q *Queue[E]) spill() {
	for _, t := range slices.Backward(q.soon) {
		q.later.push(t.at, t.event)
	}
	q.soon = q.soon[:0]
}

// Peek returns an event that is most likely the next, or nil.
func (q *Queue[E]) Peek() *E {
	if len(q.soon) > 0 {
		return &q.soon[len(q.soon)-1].event
	}
	return q.later.peek()
}

// Pop removes the next event.
func (q *Queue[E]) Pop() (time.Duration, E) {
	if len(q.soon) == 0 {
		return q.later.pop()
	}
	next := &q.soon[len(q.soon)-1]
	q.soon = q.soon[:len(q.soon)-1]
	return next.at, next.event
}
