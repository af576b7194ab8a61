package coding

import (
	"slices"
	"time"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/wire"
)

// feedback is what this node has yet to tell its neighbours. It rides on data frames, and gets a
// frame of its own only if none leaves in time.
type feedback struct {
	acks, reports notice
	// told is the acknowledgements of the last frame. The coder may only have overheard that one, so
	// the next repeats them.
	told codemsg.Runs
	// feeders are the neighbours with a backlog that have lately sent packets here. Only they can use
	// this node's reports.
	feeders []feeder
}

type feeder struct {
	mac   wire.MAC
	addr  wire.Addr
	until protocols.Time
}

// notice is a set of packets that some neighbours should hear of.
type notice struct {
	runs codemsg.Runs
	to   wire.Addr // one of those neighbours
	due  protocols.Time
}

func (f *feedback) pending() bool { return len(f.acks.runs) > 0 || len(f.reports.runs) > 0 }

func (n *notice) overdue(now protocols.Time) bool { return len(n.runs) > 0 && now >= n.due }

// take removes up to limit runs, oldest first.
func (n *notice) take(limit int) codemsg.Runs {
	limit = min(limit, len(n.runs))
	runs := n.runs[:limit:limit]
	n.runs = n.runs[limit:]
	return runs
}

// note adds a packet to a notice, which then leaves within the given time.
func (l *Layer) note(n *notice, id wire.PacketID, to wire.Addr, within time.Duration, limit int) {
	if len(n.runs) == 0 {
		n.to, n.due = to, l.host.Now().Add(within)
		l.host.After(within, func() {}) // the host then asks for a frame
	}
	if n.runs = n.runs.With(id); len(n.runs) > limit {
		n.runs = n.runs[1:]
	}
}

// acknowledge tells a neighbour that this node has taken over a packet.
func (l *Layer) acknowledge(part *codemsg.Part, to wire.Addr) {
	l.remember(part, to)
	l.note(&l.feedback.acks, l.receipt(part.ID, part.Tag, to), to, l.options.AckDelay, l.options.Unacked)
}

func (l *Layer) fedBy(neighbour wire.Addr) {
	if l.links.Queue(neighbour) == 0 {
		return
	}
	mac, ok := l.link.Resolve(neighbour)
	if !ok {
		return
	}
	now, fb := l.host.Now(), &l.feedback
	fb.feeders = slices.DeleteFunc(fb.feeders, func(f feeder) bool { return f.mac == mac || now >= f.until })
	if len(fb.feeders) < l.options.Neighbours {
		fb.feeders = append(fb.feeders, feeder{mac, neighbour, now.Add(l.options.Silence())})
	}
}

// report tells of a packet overheard on its way to a feeder. If this node has lately missed nothing
// from the speaker, its probes say so, and the feeder's guess does as well for free.
func (l *Layer) report(id wire.PacketID, speaker wire.Addr, receiver wire.MAC) {
	feeders := l.feedback.feeders
	i := slices.IndexFunc(feeders, func(f feeder) bool { return f.mac == receiver })
	if i < 0 || l.host.Now() >= feeders[i].until {
		return
	}
	if chance, _ := l.links.Overhears(l.self, speaker); chance < 1 {
		l.note(&l.feedback.reports, id, feeders[i].addr, l.options.ReportInterval, l.options.FeedbackRuns)
	}
}

// attachFeedback adds to a message as much feedback as it has room for.
func (l *Layer) attachFeedback(m *codemsg.Message) {
	f := &l.feedback
	room := min((wire.MTU-m.Size())/codemsg.RunLen, l.options.FeedbackRuns)
	fresh := f.acks.take(room)
	m.Acks = fresh
	if len(f.told) > 0 {
		both := slices.Clone(f.told)
		for id := range fresh.All() {
			both = both.With(id)
		}
		if len(both) <= room {
			m.Acks = both
		}
	}
	f.told = fresh
	m.Reports = f.reports.take(room - len(m.Acks))
}

// feedbackFrame returns a frame for feedback that has waited long enough. It is a unicast, which the
// radio repeats until one neighbour has it; the others overhear.
func (l *Layer) feedbackFrame() (protocols.Frame, bool) {
	n, now := &l.feedback.acks, l.host.Now()
	if !n.overdue(now) {
		if n = &l.feedback.reports; !n.overdue(now) {
			return protocols.Frame{}, false
		}
	}
	to, ok := l.link.Resolve(n.to)
	if !ok {
		to = wire.BroadcastMAC()
	}
	m := codemsg.Message{Subtype: codemsg.Feedback}
	l.attachFeedback(&m)
	l.host.Count("coding.feedback_frames", 1)
	return protocols.Frame{Bytes: l.frame(to, &m)}, true
}
