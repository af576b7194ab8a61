package coding

import (
	"slices"

	"meshemu/protocols"
	"meshemu/protocols/internal/expiry"
	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// retries is both ends of retransmission. A packet is only ever sent again to the same next hop,
// so only there can a second copy appear, and that node knows it for one.
type retries struct {
	inRadio []launch  // data frames, oldest first
	aboard  []*flight // the packets of those frames
	unacked []*flight // packets with a next hop that has not answered
	overdue []*flight // those of them that wait to be sent again
	unused  []*flight // to be filled anew

	taken *expiry.Map[handover, struct{}] // packets acknowledged to neighbours
	// latest has the last of those, however old. On a full medium a starved radio can hold a copy for
	// longer than any window, but few packets are taken meanwhile.
	latest []handover
	// unsureUntil is when taken will again have all that neighbours may still send again.
	unsureUntil protocols.Time
}

// flight is a packet that has left the queue.
type flight struct {
	link.Entry
	waiting  []wire.Addr // next hops that may lack it
	spare    int         // retransmissions left
	deadline protocols.Time
	timed    bool // a timer has been set for it
}

type launch struct {
	flights int
	to      wire.Addr
}

// handover is one passage of a packet over a link to this node.
type handover struct {
	id   wire.PacketID
	from wire.Addr
	ttl  uint8
}

func newRetries(o *Options) retries {
	return retries{taken: expiry.New[handover, struct{}](o.RetryMemory)}
}

func (l *Layer) newFlight(e *link.Entry) *flight {
	r := &l.retries
	if len(r.unused) == 0 {
		r.unused = append(r.unused, new(flight))
	}
	f := r.unused[len(r.unused)-1]
	r.unused, r.unacked = r.unused[:len(r.unused)-1], append(r.unacked, f)
	f.Entry, f.waiting = *e, append(append(f.waiting, e.NextHop), e.Forks...)
	f.spare, f.deadline = l.options.Retransmissions, l.host.Now().Add(l.options.RetryWindow)
	return f
}

// launch notes a data frame for the radio.
func (l *Layer) launch(to wire.Addr, flights ...*flight) {
	r := &l.retries
	r.inRadio, r.aboard = append(r.inRadio, launch{len(flights), to}), append(r.aboard, flights...)
}

// settle stops waiting for one next hop, and reports whether it was waited for.
func (f *flight) settle(hop wire.Addr) bool {
	i := slices.Index(f.waiting, hop)
	if i >= 0 {
		f.waiting = slices.Delete(f.waiting, i, i+1)
	}
	return i >= 0
}

func (f *flight) settled() bool { return len(f.waiting) == 0 }

func (l *Layer) sweep() { l.retries.unacked = slices.DeleteFunc(l.retries.unacked, (*flight).settled) }

func (l *Layer) giveUp(f *flight, hop wire.Addr, reason string) {
	if !f.settle(hop) {
		return
	}
	if brancher, ok := l.router.(Brancher); ok {
		brancher.Lost(f.Entry, hop, reason)
	} else {
		l.host.Drop(f.ID, reason)
	}
}

// landed takes the status of the oldest data frame, and returns its receiver. The radio's
// acknowledgement says that a frame arrived, not that it could be decoded, so it settles only a
// packet that travelled alone.
func (l *Layer) landed(status protocols.Status) wire.Addr {
	r := &l.retries
	frame := r.inRadio[0]
	r.inRadio = slices.Delete(r.inRadio, 0, 1)
	for _, f := range r.aboard[:frame.flights] {
		switch {
		case status == protocols.Failed:
			l.giveUp(f, frame.to, "mac_retry_limit")
		case frame.flights > 1:
		case status == protocols.Sent:
			f.settle(frame.to)
		default:
			l.giveUp(f, frame.to, "status_lost")
		}
		if !f.settled() {
			f.timed = true
			l.host.After(l.options.AckTimeout, func() { r.overdue = append(r.overdue, f) })
		} else if !f.timed {
			f.Entry, r.unused = link.Entry{}, append(r.unused, f)
		}
	}
	r.aboard = slices.Delete(r.aboard, 0, frame.flights)
	if status == protocols.Failed {
		// Each retransmission to a neighbour that has gone would take the radio through all its retries.
		for _, f := range r.unacked {
			if len(f.waiting) == 1 && f.waiting[0] == frame.to {
				f.spare = 0
			}
		}
	}
	l.sweep()
	return frame.to
}

// receipt is what an acknowledgement calls a packet. It does not name the sender, so a copy gets a
// name of its own for each, or the acknowledgement of one would pass for that of another.
func (l *Layer) receipt(id wire.PacketID, tag []byte, sender wire.Addr) wire.PacketID {
	if brancher, ok := l.router.(Brancher); ok && brancher.Copy(tag) {
		const topOfFlow = 0x8000
		node, _ := sender.Node()
		return id ^ wire.NewPacketID(node, topOfFlow, 0)
	}
	return id
}

func (l *Layer) acknowledged(by wire.Addr, acks codemsg.Runs) {
	if len(acks) == 0 {
		return
	}
	for _, f := range l.retries.unacked {
		if slices.Contains(f.waiting, by) && acks.Has(l.receipt(f.ID, f.Tag, l.self)) {
			f.settle(by)
		}
	}
	l.sweep()
}

// retryFrame sends an overdue packet again. It goes alone, so that it cannot fail in the same way.
func (l *Layer) retryFrame() (protocols.Frame, bool) {
	for r := &l.retries; len(r.overdue) > 0; {
		f := r.overdue[0]
		r.overdue = r.overdue[1:]
		for !f.settled() {
			hop := f.waiting[0]
			if mac, ok := l.link.Resolve(hop); ok && f.spare > 0 && l.host.Now() < f.deadline {
				f.spare--
				e := f.Entry
				e.NextHop, e.Forks = hop, f.waiting[1:]
				b := l.newBlend(&e)
				b.parts[0].Retry = true
				l.host.Count("coding.retransmissions", 1)
				l.launch(hop, f)
				return l.encode(b, mac), true
			}
			l.giveUp(f, hop, "unacknowledged")
			l.sweep()
		}
	}
	return protocols.Frame{}, false
}

// memoryEnd is when a packet taken now can no longer come again. The second window allows for the
// time that its last copy spends in the radio.
func (l *Layer) memoryEnd() protocols.Time { return l.host.Now().Add(2 * l.options.RetryWindow) }

func (l *Layer) remember(part *codemsg.Part, from wire.Addr) {
	const kept = 256
	r, h := &l.retries, l.handoverOf(part, from)
	if r.latest = append(r.latest, h); len(r.latest) == 2*kept {
		r.latest = slices.Delete(r.latest, 0, kept)
	}
	if !r.taken.Put(h, struct{}{}, l.host.Now(), l.memoryEnd()) {
		l.forgot()
	}
}

func (l *Layer) handoverOf(part *codemsg.Part, from wire.Addr) handover {
	return handover{l.receipt(part.ID, part.Tag, from), from, part.TTL}
}

func (r *retries) has(h handover, now protocols.Time) bool {
	return r.taken.Has(h, now) || slices.Contains(r.latest, h)
}

// forgot notes that this node may have taken packets that it has no record of.
func (l *Layer) forgot() { l.retries.unsureUntil = l.memoryEnd() }

// repeated reports whether a packet must be refused because it has, or may have, come before.
func (l *Layer) repeated(part *codemsg.Part, from wire.Addr) bool {
	switch now := l.host.Now(); {
	case !part.Retry:
		return false
	case l.retries.has(l.handoverOf(part, from), now):
		l.host.Count("coding.repeats", 1)
	case now < l.retries.unsureUntil:
		l.host.Drop(part.ID, "retry_refused")
	default:
		return false
	}
	return true
}
