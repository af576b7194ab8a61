package ns3

import (
	"bytes"
	"context"
	"slices"
	"time"

	"meshemu/channel"
	"meshemu/internal/driver"
)

// lockstep is a bridge whose clock moves only in Advance.
type lockstep struct {
	*process
	seat  seat
	told  []channel.Report
	heard heard
	lead  lead
	// detach undoes the tie to the context.
	detach func() bool
}

// Lockstep starts a bridge in virtual time. If ctx is cancelled while the bridge hangs, it is killed.
func (b Bridge) Lockstep(ctx context.Context, config channel.Config) (channel.Channel, error) {
	p, err := b.start(ctx, config, nil)
	if err != nil {
		return nil, err
	}
	p.hurry()
	return &lockstep{process: p, heard: heard{borrows: make([]bool, len(config.Tracks))},
		detach: context.AfterFunc(ctx, func() { time.AfterFunc(grace, p.kill) })}, nil
}

// ShareProcessor keeps the bridge and the calling goroutine on one processor, until that goroutine
// calls release. They never run at once, and waking another processor costs more than most turns.
func (l *lockstep) ShareProcessor() (release func()) { return l.seat.take(l.cmd.Process.Pid) }

func (l *lockstep) Send(at time.Duration, node int, frame []byte) {
	if l.lead.takeFrame(at, node, frame) {
		l.queue(record{kind: kindSend, flag: flag(l.lead.wentOn), node: node, at: at, body: frame})
	}
}

// order sends what is queued, and lets the bridge run.
func (l *lockstep) order(limit time.Duration) error {
	l.seat.turn()
	l.queue(record{kind: kindAdvance, at: limit})
	return l.flush()
}

func (l *lockstep) Advance(limit time.Duration) (time.Duration, []channel.Report, error) {
	err := l.lead.settle(limit)
	if !l.lead.wentOn {
		err = l.order(limit)
	}
	if err != nil {
		return 0, nil, err
	}
	for l.told, l.heard.room = l.told[:0], l.heard.room[:0]; ; {
		r, err := l.next()
		if err != nil {
			return 0, nil, err
		}
		report := channel.Report{At: r.at, Node: r.node, Failed: r.flag != 0}
		switch r.kind {
		case kindReached:
			l.lead.wentOn, l.lead.at, l.lead.limit = r.flag != 0, r.at, limit
			return r.at, l.told, nil
		case kindExpected:
			l.lead.expect(*r)
			continue
		case kindWaiting:
			if err := l.order(limit); err != nil {
				return 0, nil, err
			}
			continue
		case kindHeard:
			var frame []byte
			if frame, report.Watts = driver.CutSignal(r.body); len(frame) > 0 {
				l.heard.add(frame)
			}
			report.Frame = l.heard.lastFor(r.node)
		case kindStatus:
			attempts := driver.ParseAttempts(r.body)
			report.Rate, report.Tries = attempts.Rate, attempts.Tries
		}
		l.told = append(l.told, report)
	}
}

// heard holds the frames of one turn. The next turn uses their memory again, so a node that may keep one gets a copy.
type heard struct {
	borrows          []bool // by node
	room, last, kept []byte // kept is nil, or a copy of last
}

func (h *heard) add(frame []byte) {
	start := len(h.room)
	h.room = append(h.room, frame...)
	h.last, h.kept = slices.Clip(h.room[start:]), nil
}

func (h *heard) lastFor(node int) []byte {
	if h.borrows[node] {
		return h.last
	}
	if h.kept == nil {
		h.kept = bytes.Clone(h.last)
	}
	return h.kept
}

func (l *lockstep) Close() error {
	l.detach()
	return l.process.Close()
}
