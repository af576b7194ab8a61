package coding

import (
	"encoding/binary"
	"time"

	"meshemu/internal/prefetch"
	"meshemu/protocols"
	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// Next implements protocols.Protocol. Feedback comes last, as any data frame would carry it.
func (l *Layer) Next() (protocols.Frame, bool) {
	if l.link.Idle() && !l.probeDue && len(l.retries.overdue) == 0 && !l.feedback.pending() {
		return protocols.Frame{}, false // as after most frames heard
	}
	if frame, ok := l.link.NextControl(); ok {
		return frame, true
	}
	if l.probeDue {
		return l.probeFrame(), true
	}
	if frame, ok := l.retryFrame(); ok {
		return frame, true
	}
	if b, ok := l.choose(); ok {
		return l.dataFrame(b), true
	}
	return l.feedbackFrame()
}

// Done implements protocols.Protocol.
func (l *Layer) Done(frame protocols.Frame, status protocols.Status) {
	switch {
	case len(frame.Packets) > 0:
		l.link.Done(protocols.Frame{Bytes: frame.Bytes}, status)
		l.router.DataDone(l.landed(status), status)
	case codemsg.Ours(frame.Bytes):
		l.link.Done(frame, status)
	default:
		l.router.Done(frame, status)
	}
}

// dataFrame sends a blend to the next hop with the worst link. The radio's retries for that one
// then serve the others, who overhear.
func (l *Layer) dataFrame(b *blend) protocols.Frame {
	worst := &b.entries[0]
	flights := make([]*flight, 0, codemsg.MaxParts)
	for i := range b.entries {
		e := &b.entries[i]
		if i > 0 && l.links.ETX(e.NextHop) > l.links.ETX(worst.NextHop) {
			worst = e
		}
		if e.Mix == nil && !b.plain() {
			l.pool.add(e.ID, e.Packet)
		}
		flights = append(flights, l.newFlight(e))
	}
	l.launch(worst.NextHop, flights...)
	// The next packet has waited so long that it has left the processor's cache.
	if queue := l.link.Data(); len(queue) > 0 {
		prefetch.Slice(queue[0].Packet)
	}
	frame := l.encode(b, worst.NextMAC())
	if b.plain() { // the frame's copy takes no more memory where others in this process have heard it
		l.pool.add(worst.ID, wire.IPv4(frame.Bytes[len(frame.Bytes)-len(worst.Packet):]))
	}
	return frame
}

func (l *Layer) encode(b *blend, to wire.MAC) protocols.Frame {
	m := codemsg.Message{Subtype: codemsg.Coded, Mix: codemsg.Mix{Parts: b.parts}}
	if b.plain() {
		m.Subtype, m.Body = codemsg.Plain, b.entries[0].Packet
	} else {
		m.Body = l.xor(b)
	}
	var frame protocols.Frame
	for i := range b.entries {
		e := &b.entries[i]
		if l.guide != nil {
			b.parts[b.own[i]].Tag = l.guide.Stamp(e, len(b.parts) == 1)
		}
		frame.Packets = append(frame.Packets, e.ID)
		if m.Subtype == codemsg.Coded {
			frame.NextHops = append(frame.NextHops, e.NextHops()...)
		}
	}
	if len(frame.Packets) > 1 && len(frame.NextHops) > len(frame.Packets) {
		frame.Carries = b.carries()
	}
	if len(b.parts) > len(b.entries) {
		l.host.Count("coding.sent_still_coded", 1)
	}
	if m.Size() > wire.MTU { // see Fits
		frame.Bytes = wire.NewEthernet(to, l.mac, wire.TypeIPv4, m.Body)
	} else {
		l.attachFeedback(&m)
		l.host.Count("coding.header_bytes", m.Size()-len(m.Body))
		frame.Bytes = l.frame(to, &m)
	}
	if m.Subtype == codemsg.Plain {
		wire.IPv4(frame.Bytes[len(frame.Bytes)-len(m.Body):]).SetTTL(b.entries[0].TTL)
	}
	return frame
}

// carries lists each packet once for each of its next hops.
func (b blend) carries() (ids []wire.PacketID) {
	for _, e := range b.entries {
		for range 1 + len(e.Forks) {
			ids = append(ids, e.ID)
		}
	}
	return ids
}

// Fits reports whether a packet leaves room in a frame for its tag and next hops. A router must
// queue no other, unless it has no tag and one next hop: that one goes as bare IPv4.
func Fits(packet wire.IPv4, tag []byte, nextHops int) bool {
	return codemsg.HeaderLen(nextHops)+codemsg.TagSize(len(tag))+len(packet) <= wire.MTU
}

// xor returns the body of a coded frame, and completes its parts.
func (l *Layer) xor(b *blend) []byte {
	body := make([]byte, b.bodyLen())
	for i, e := range b.entries {
		part := &b.parts[b.own[i]]
		if e.Mix != nil {
			codemsg.XOR(body, mixOf(&e).Body)
		} else {
			codemsg.XOR(body, e.Packet)
			part.Sum = codemsg.Checksum(e.Packet)
		}
		for j := range part.Hops {
			part.Hops[j].MayLeave = l.mayLeave(b, i, part.Hops[j].Addr)
		}
	}
	return body
}

func (l *Layer) frame(to wire.MAC, m *codemsg.Message) wire.Ethernet {
	m.Sender, m.Serial = l.self, l.serial
	l.serial++
	header := append(append(make([]byte, 0, wire.EthernetLen+m.Size()), to[:]...), l.mac[:]...)
	return m.Append(binary.BigEndian.AppendUint16(header, codemsg.EtherType))
}

// startProbes sends the first probe at a random time within one interval, and the others an
// interval apart, give or take the jitter.
func (l *Layer) startProbes() {
	jitter := l.options.intervals(l.options.ProbeJitter)
	var wait func(time.Duration)
	wait = func(d time.Duration) {
		l.host.After(d, func() {
			l.probeDue = true
			wait(l.options.ProbeInterval - jitter + link.Jitter(l.host, 2*jitter))
		})
	}
	wait(link.Jitter(l.host, l.options.ProbeInterval))
}

func (l *Layer) probeFrame() protocols.Frame {
	l.probeDue = false
	queue := l.QueueLen()
	if l.guide != nil {
		queue = l.guide.Backlog()
	}
	l.host.Count("coding.probes", 1)
	m := codemsg.Message{Subtype: codemsg.Probe, Beacon: l.links.Beacon(queue)}
	return protocols.Frame{Bytes: l.frame(wire.BroadcastMAC(), &m)}
}
