package node

import (
	"time"

	"meshemu/internal/spare"
	"meshemu/internal/timeq"
)

// Never is the time of the next timer when there is none.
const Never = timeq.Never

// Agenda is what one or more nodes share: the clock, the timers and spare memory.
type Agenda struct {
	now     time.Duration
	buffers spare.Buffers
	timers  timeq.Queue[timer]
}

type timer struct {
	owner *life // nil for the host's own timers
	fire  func()
}

// Now returns the time.
func (a *Agenda) Now() time.Duration { return a.now }

// Next returns the time of the next timer, or Never.
func (a *Agenda) Next() time.Duration { return a.timers.Next() }

// MoveTo moves the clock forward, and not back. Fire the timers up to then first.
func (a *Agenda) MoveTo(t time.Duration) { a.now = max(a.now, t) }

// Fire moves the clock to the next timer and runs it.
func (a *Agenda) Fire() {
	at, t := a.timers.Pop()
	a.MoveTo(at)
	switch {
	case t.owner == nil:
		t.fire()
	case t.owner.alive():
		t.fire()
		t.owner.node.feedRadio()
	}
}

func (a *Agenda) set(at time.Duration, owner *life, fire func()) {
	a.timers.Push(at, timer{owner, fire})
}
