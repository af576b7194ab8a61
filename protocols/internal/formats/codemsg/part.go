package codemsg

import (
	"encoding/binary"
	"slices"

	"meshemu/protocols/wire"
)

const (
	// MaxParts is the most packets in one XOR.
	MaxParts = 8
	// MaxTag is the longest tag whose length takes one byte. A longer one has flagLongTag and two.
	MaxTag = 255

	partLen     = 22
	hopLen      = 3
	shortestLen = 20 // an IPv4 header

	flagRetry   = 0x80
	flagUnseen  = 0x40
	flagLongTag = 0x20
)

// Part describes one packet of an XOR.
type Part struct {
	ID  wire.PacketID
	Dst wire.Addr
	Len int
	Sum uint32 // see Checksum
	TTL uint8
	// Retry marks a packet that was sent to its next hops before.
	Retry bool
	// Unseen marks a packet that the sender itself has only inside an XOR.
	Unseen bool
	// Tag belongs to the router. Its first byte says what kind it is.
	Tag []byte
	// Hops are the neighbours that are to take the packet over, at most 255. A part without any is
	// a leftover: it only has yet to be stripped.
	Hops []Hop
}

// Hop is one next hop of a part.
type Hop struct {
	Addr wire.Addr
	// MayLeave has bit i set if this node may pass the packet on with part i still in it.
	MayLeave uint8
}

// Size is the length of the part in a Coded message.
func (p *Part) Size() int { return partLen + TagSize(len(p.Tag)) + hopLen*len(p.Hops) }

// TagSize is what a tag of so many bytes adds to a message.
func TagSize(length int) int {
	if length > MaxTag {
		return length + 1
	}
	return length
}

func (p *Part) appendFlagsAndTag(b []byte) []byte {
	var flags byte
	if p.Retry {
		flags |= flagRetry
	}
	if p.Unseen {
		flags |= flagUnseen
	}
	if len(p.Tag) > MaxTag {
		return append(binary.BigEndian.AppendUint16(append(b, flags|flagLongTag), uint16(len(p.Tag))), p.Tag...)
	}
	return append(append(b, flags, byte(len(p.Tag))), p.Tag...)
}

func (p *Part) parseFlagsAndTag(r *Reader) {
	flags := r.Uint8()
	p.Retry, p.Unseen = flags&flagRetry != 0, flags&flagUnseen != 0
	if flags&flagLongTag == 0 {
		p.Tag = r.Bytes(int(r.Uint8()))
	} else if p.Tag = r.Bytes(min(int(r.Uint16()), len(r.Rest)+1)); len(p.Tag) <= MaxTag {
		r.err = BadLength
	}
}

func (p *Part) append(b []byte) []byte {
	b = binary.BigEndian.AppendUint64(b, uint64(p.ID))
	b = binary.BigEndian.AppendUint32(b, uint32(p.Dst))
	b = binary.BigEndian.AppendUint16(b, uint16(p.Len))
	b = binary.BigEndian.AppendUint32(b, p.Sum)
	b = p.appendFlagsAndTag(append(b, p.TTL))
	b = append(b, byte(len(p.Hops)))
	for _, hop := range p.Hops {
		b = append(AppendNode(b, hop.Addr), hop.MayLeave)
	}
	return b
}

func (m *Message) parsePlain(r *Reader) error {
	m.Parts = append(m.Parts, Part{})
	p := &m.Parts[0]
	p.parseFlagsAndTag(r)
	if r.err != nil {
		return r.err
	}
	packet, err := wire.ParseIPv4(r.Rest)
	if err != nil {
		return BadPacket
	}
	if len(packet) != len(r.Rest) {
		return BadLength
	}
	p.ID, p.Dst, p.Len, p.TTL = packet.ID(), packet.Dst(), len(packet), packet.TTL()
	m.Body = packet
	return nil
}

func (m *Message) parseCoded(r *Reader) error {
	count := int(r.Uint8())
	if r.err == nil && (count == 0 || count > MaxParts) {
		return BadCount
	}
	for range count {
		p := Part{ID: r.id(), Dst: wire.Addr(r.Uint32()), Len: int(r.Uint16()), Sum: r.Uint32(), TTL: r.Uint8()}
		p.parseFlagsAndTag(r)
		first := len(m.hops)
		for range r.Uint8() {
			m.hops = append(m.hops, Hop{r.Node(), r.Uint8()})
		}
		p.Hops = slices.Clip(m.hops[first:])
		switch {
		case r.err != nil:
			return r.err
		case p.Len < shortestLen:
			return BadLength
		case m.Has(p.ID):
			return BadRepeat
		}
		m.Parts = append(m.Parts, p)
	}
	if r.err != nil {
		return r.err
	}
	if m.Body = slices.Clip(r.Rest); len(m.Body) != m.longest() || m.Size() > wire.MTU {
		return BadLength
	}
	return nil
}
