package node

import (
	"math"
	"time"
)

// Never is the time of the next timer when there is none.
const Never = time.Duration(math.MaxInt64)

// Agenda is the clock and the timers of one or more nodes. Timers fire in order of time, and at
// equal times in the order they were set.
type Agenda struct {
	now    time.Duration
	timers []timer // a binary heap; container/heap would allocate for each
	count  uint64
}

type timer struct {
	at    time.Duration
	order uint64
	owner *life // nil for the host's own timers
	fire  func()
}

func (t *timer) before(u *timer) bool { return t.at < u.at || t.at == u.at && t.order < u.order }

// Now returns the time.
func (a *Agenda) Now() time.Duration { return a.now }

// Next returns the time of the next timer, or Never.
func (a *Agenda) Next() time.Duration {
	if len(a.timers) == 0 {
		return Never
	}
	return a.timers[0].at
}

// MoveTo moves the clock forward, and not back. Fire the timers up to then first.
func (a *Agenda) MoveTo(t time.Duration) { a.now = max(a.now, t) }

// Fire moves the clock to the next timer and runs it.
func (a *Agenda) Fire() {
	t := a.pop()
	a.MoveTo(t.at)
	switch {
	case t.owner == nil:
		t.fire()
	case t.owner.alive():
		t.fire()
		t.owner.node.feedRadio()
	}
}

func (a *Agenda) set(at time.Duration, owner *life, fire func()) {
	a.count++
	t := timer{at, a.count, owner, fire}
	i := len(a.timers)
	a.timers = append(a.timers, t)
	for ; i > 0 && t.before(&a.timers[(i-1)/2]); i = (i - 1) / 2 {
		a.timers[i] = a.timers[(i-1)/2]
	}
	a.timers[i] = t
}

func (a *Agenda) pop() timer {
	heap, n := a.timers, len(a.timers)-1
	first, last := heap[0], heap[n]
	i := 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = last
	heap[n] = timer{}
	a.timers = heap[:n]
	return first
}
