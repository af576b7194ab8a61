// Package timeq is the queue of a discrete-event simulation. Events leave it in order of time, and
// at equal times in the order they entered: a total order, on which repeatable runs rest.
package timeq

import (
	"math"
	"time"
)

// Never is the time of the next event when there is none.
const Never = time.Duration(math.MaxInt64)

// Queue holds events of type E. The zero value is empty.
type Queue[E any] struct {
	heap  []entry[E] // container/heap would allocate for each event
	count uint64
}

type key struct {
	at    time.Duration
	order uint64
}

func (k key) before(other key) bool {
	return k.at < other.at || k.at == other.at && k.order < other.order
}

type entry[E any] struct {
	key
	event E
}

// Next returns the time of the next event, or Never.
func (q *Queue[E]) Next() time.Duration {
	if len(q.heap) == 0 {
		return Never
	}
	return q.heap[0].at
}

// Push adds an event.
func (q *Queue[E]) Push(at time.Duration, event E) {
	q.count++
	e := entry[E]{key{at, q.count}, event}
	i := len(q.heap)
	q.heap = append(q.heap, e)
	for ; i > 0 && e.before(q.heap[(i-1)/2].key); i = (i - 1) / 2 {
		q.heap[i] = q.heap[(i-1)/2]
	}
	q.heap[i] = e
}

// Pop removes the next event.
func (q *Queue[E]) Pop() (time.Duration, E) {
	heap, n := q.heap, len(q.heap)-1
	first, last := heap[0], heap[n]
	i := 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && heap[child+1].before(heap[child].key) {
			child++
		}
		if !heap[child].before(last.key) {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = last
	heap[n] = entry[E]{}
	q.heap = heap[:n]
	return first.at, first.event
}
