package live

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"time"

	"meshemu/emulator/internal/capture"
	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/node"
	"meshemu/internal/driver"
	"meshemu/tapbridge"
)

// reportEvery is how often, by the wall clock, a node that is active flushes its capture and may report.
const reportEvery = 500 * time.Millisecond

// loop drives one node by the wall clock, and is its node.Radio.
type loop struct {
	start    start
	agenda   node.Agenda
	node     *node.Node
	port     *tapbridge.Port
	stack    *tapbridge.Stack // nil in a standalone node
	statuses statuses
	file     *capture.File
	err      error // the first from the port

	send       func(*report) error
	news       report
	fromLinux  bool          // something has come from the stack since the last report
	sawLinux   bool          // or ever
	nextReport time.Duration // on the monotonic clock, or 0 while the node is idle
	stagger    time.Duration // keeps the nodes from all reporting at once
}

func newLoop(plan node.Plan, port *tapbridge.Port, file *capture.File, send func(*report) error) (*loop, error) {
	l := &loop{port: port, file: file, send: send}
	const stride = 37 * time.Millisecond
	l.stagger = time.Duration(plan.Config.Self) * stride % reportEvery
	var err error
	l.node, err = node.New(plan, &l.agenda, l, func(e ledger.Entry) { l.news.Entries = append(l.news.Entries, e) }, file)
	if err != nil {
		return nil, err
	}
	l.statuses = statuses{self: plan.Config.Self.MAC(), done: l.node.Done}
	return l, nil
}

// Send implements node.Radio.
func (l *loop) Send(frame []byte) {
	l.statuses.expect(frame, l.agenda.Now())
	l.err = cmp.Or(l.err, l.port.Write(frame))
}

// Power implements node.Radio. The bridge has the same list of events, and switches the radio itself.
func (l *loop) Power(bool) { l.statuses.waiting = nil }

func (l *loop) now() time.Duration { return l.scale(tapbridge.Monotonic() - l.start.Epoch) }

func (l *loop) scale(wall time.Duration) time.Duration {
	return time.Duration(float64(wall) / l.start.Slowdown)
}

// run calls obey whenever the parent's socket is readable, and goes on until that returns io.EOF.
// The parent stops ns-3 first, so that every frame that a radio has acknowledged is then at its node.
func (l *loop) run(parent int, obey func() error) error {
	for stop := false; l.err == nil && !stop; {
		var heard, ordered, sent bool
		heard, ordered, sent, l.err = l.wait(parent)
		samples := l.news.Lag.N
		l.catchUp()
		if heard {
			l.readFrame()
		}
		if sent {
			l.readStack()
		}
		if ordered {
			if err := obey(); errors.Is(err, io.EOF) {
				stop = true
			} else if err != nil {
				return err
			}
		}
		l.err = cmp.Or(l.err, l.reportIfDue(sent || l.news.Lag.N > samples)) // every timer and frame leaves a sample
	}
	for more := true; more; {
		more = l.readFrame()
	}
	l.node.Finish(l.now())
	if l.sawLinux {
		if lost := l.stack.Lost(); lost > 0 {
			l.node.DropFromLinux("device_full", lost)
		}
	}
	lost, err := l.port.Lost()
	l.news.Last, l.news.LostFrames, l.news.PeakBytes = true, lost, job.PeakBytes()
	return cmp.Or(l.err, err, l.report())
}

// wait leaves what Linux sends before time 0 in its device.
func (l *loop) wait(parent int) (heard, ordered, sent bool, err error) {
	stack, limit := -1, l.idle()
	if early := l.start.Epoch - tapbridge.Monotonic(); early > 0 {
		limit = min(limit, early)
	} else if l.stack != nil {
		stack = l.stack.Fd()
	}
	return l.port.Wait(parent, stack, limit)
}

func (l *loop) readStack() {
	if b := l.stack.Read(); b != nil {
		l.fromLinux, l.sawLinux = true, true
		l.node.FromLinux(b)
	}
}

// idle returns how long, by the wall clock, there is nothing to do for.
func (l *loop) idle() time.Duration {
	wall := float64(time.Hour)
	if next := min(l.agenda.Next(), l.statuses.deadline()); next < l.start.Duration {
		wall = min(wall, float64(next-l.now())*l.start.Slowdown)
	}
	if l.nextReport != 0 {
		wall = min(wall, float64(l.nextReport-tapbridge.Monotonic()))
	}
	return time.Duration(wall)
}

// catchUp fires the timers that are due, and brings the node's clock up to the present.
func (l *loop) catchUp() {
	now := l.now()
	for l.agenda.Next() <= now && l.agenda.Next() < l.start.Duration {
		l.news.Lag.Add(l.now() - l.agenda.Next())
		l.agenda.Fire()
	}
	l.agenda.MoveTo(now)
	if now < l.start.Duration {
		l.statuses.expire(now)
	}
}

func (l *loop) readFrame() bool {
	frame, waited, err := l.port.Read()
	if frame == nil {
		l.err = cmp.Or(l.err, err)
		return false
	}
	l.news.Lag.Add(l.scale(waited))
	if on, is := l.statuses.isSwitch(frame); is && l.stack != nil {
		l.node.Switch(on)
		return true
	}
	if l.statuses.take(frame, l.agenda.Now()) {
		return true
	}
	var watts float64
	if l.stack != nil { // then the bridge is ours
		frame, watts = driver.CutSignal(frame)
	}
	l.node.Receive(bytes.Clone(frame), watts)
	return true
}

// reportIfDue waits for the node's own turn even after a long silence, or a flood would make all report as it passes.
func (l *loop) reportIfDue(active bool) error {
	wall := tapbridge.Monotonic()
	if active && l.nextReport == 0 {
		l.nextReport = wall + reportEvery - (wall-l.stagger)%reportEvery
	}
	if l.nextReport == 0 || wall < l.nextReport {
		return nil
	}
	l.nextReport = 0
	// A report costs as much as many frames, and one with no packet's fate is in no hurry. But a
	// standalone node looks at its device with each.
	const manySamples = 500
	if len(l.news.Entries) == 0 && !l.fromLinux && l.news.Lag.N < manySamples && l.stack != nil {
		return l.file.Flush()
	}
	return l.report()
}

func (l *loop) report() error {
	if err := l.file.Flush(); err != nil {
		return err
	}
	l.news.Stats = l.node.Stats()
	err := l.send(&l.news)
	l.news, l.fromLinux = report{Entries: l.news.Entries[:0]}, false
	return err
}
