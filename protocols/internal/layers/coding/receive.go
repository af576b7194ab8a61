package coding

import (
	"slices"

	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/parts"
	"meshemu/protocols/wire"
)

// Receive implements protocols.Protocol.
func (l *Layer) Receive(frame wire.Ethernet) {
	if !codemsg.Ours(frame) {
		l.router.Receive(frame)
		return
	}
	m := &l.heard
	if err := m.Parse(frame.Payload()); err != nil {
		l.host.Count(err.Error(), 1)
		return
	}
	if src := frame.Src(); src.IsGroup() || src == l.mac || m.Sender == l.self {
		l.host.Count("malformed.ethernet", 1)
		return
	}
	l.link.LearnSender(m.Sender, frame)
	if !l.links.Hear(m) {
		l.host.Count("coding.neighbours_full", 1)
	}
	l.acknowledged(m.Sender, m.Acks)
	for id := range m.Reports.All() {
		l.pool.addHolder(l.pool.find(id), m.Sender, l.options.Neighbours)
	}
	if l.link.Watched() {
		l.tellRule(m)
	}
	switch m.Subtype {
	case codemsg.Plain:
		l.receivePlain(m, frame.Dst())
	case codemsg.Coded:
		l.receiveCoded(m, frame.Dst() == l.mac)
	}
}

// tellRule tells the queue rule of the packets that a message carries. Leftovers are not among them.
func (l *Layer) tellRule(m *codemsg.Message) {
	for i := range m.Parts {
		if p := &m.Parts[i]; m.Subtype == codemsg.Plain || len(p.Hops) > 0 {
			l.link.Overheard(parts.Packet{ID: p.ID, Dst: p.Dst, Size: p.Len, PrevHop: m.Sender}, len(m.Parts) > 1)
		}
	}
}

func (l *Layer) receivePlain(m *codemsg.Message, to wire.MAC) {
	part := &m.Parts[0]
	l.heardNative(part, m.Body, m.Sender)
	switch {
	case to != l.mac:
		l.report(part.ID, m.Sender, to)
	case !l.repeated(part, m.Sender):
		l.arrived(part, m.Sender, m.Body, nil)
	}
}

func (l *Layer) heardNative(part *codemsg.Part, packet wire.IPv4, from wire.Addr) {
	l.pool.add(part.ID, packet).speaker = peer(from)
	if l.guide != nil {
		l.guide.Heard(part, from)
	}
}

func (l *Layer) receiveCoded(m *codemsg.Message, addressed bool) {
	if len(m.Parts) == 1 { // a packet for several next hops, which anyone can read
		whole, _ := m.Strip(0, l.pool.packet)
		if packet, ok := whole.Packet(); ok {
			l.heardNative(&m.Parts[0], packet, m.Sender)
		}
	}
	carried := 0
	for i := range m.Parts {
		carried += min(len(m.Parts[i].Hops), 1)
	}
	// The sender of one packet takes the radio's acknowledgement for its receiver's, and forgets it.
	final := addressed && carried == 1
	for i := range m.Parts {
		part := &m.Parts[i]
		hop := slices.IndexFunc(part.Hops, func(h codemsg.Hop) bool { return h.Addr == l.self })
		switch {
		case hop < 0:
		case l.repeated(part, m.Sender) || l.decode(m, i, part.Hops[hop].MayLeave):
			if !final {
				l.acknowledge(part, m.Sender)
			}
		case final:
			l.host.Drop(part.ID, "undecodable")
		}
	}
}

// decode strips from part i all that this node has, and gives the router the packet, or else what
// is left if later nodes can finish the work. It reports whether the router got anything.
func (l *Layer) decode(m *codemsg.Message, i int, mayLeave uint8) bool {
	part := &m.Parts[i]
	packet := l.pool.packet(part.ID)
	if part.Is(packet) { // overheard further upstream
		packet = slices.Clone(packet)
		packet.SetTTL(part.TTL)
	} else {
		rest, left := m.Strip(i, l.pool.packet)
		if left != 0 {
			if left&^mayLeave != 0 || l.guide == nil || part.Dst == l.self {
				l.host.Count("coding.decode_failures", 1)
				return false
			}
			if len(rest.Parts) < len(m.Parts) {
				l.host.Count("coding.partial_decodes", 1)
			}
			l.arrived(part, m.Sender, nil, &rest)
			return true
		}
		var ok bool
		if packet, ok = rest.Packet(); !ok {
			l.host.Count(string(codemsg.BadChecksum), 1)
			return false
		}
	}
	if len(m.Parts) > 1 {
		l.host.Count("coding.decodes", 1)
	}
	if r := l.pool.add(part.ID, packet); !part.Unseen {
		l.pool.addHolder(r, m.Sender, l.options.Neighbours)
	}
	l.arrived(part, m.Sender, packet, nil)
	return true
}

func (l *Layer) arrived(part *codemsg.Part, from wire.Addr, packet wire.IPv4, rest link.Mix) {
	l.fedBy(from)
	l.router.Arrived(link.Entry{Packet: packet, Mix: rest, ID: part.ID, TTL: part.TTL, Tag: part.Tag, PrevHop: from})
}
