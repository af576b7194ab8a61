package codemsg

import (
	"encoding/binary"
	"iter"
	"math"

	"meshemu/protocols/wire"
)

// Beacon is the content of a probe.
type Beacon struct {
	Number uint16 // counts the sender's probes
	Queue  uint16 // the sender's static MQ, in packets
	Links  Links
}

// Link is how well the sender of a probe hears one neighbour.
type Link struct {
	From   wire.Addr
	Probes Share // of that neighbour's probes
	Frames Share // of all its messages, to whomever they were sent
}

// Share is a fraction from 0 to 1, in steps of 1/200.
type Share uint8

const whole = 200

// NewShare rounds a fraction.
func NewShare(fraction float64) Share { return Share(math.Round(fraction * whole)) }

// Fraction returns the value, which is at most 1 whatever the byte.
func (s Share) Fraction() float64 { return float64(min(s, whole)) / whole }

// Links is a list of at most 255 links as it is on the wire. A node keeps the last of each neighbour,
// and reads little of it.
type Links []byte

const (
	beaconLen = 5 // without links
	// LinkLen is the length of a Link on the wire.
	LinkLen = 4
)

// With appends a link.
func (ls Links) With(l Link) Links {
	return append(AppendNode(ls, l.From), byte(l.Probes), byte(l.Frames))
}

// All lists the links.
func (ls Links) All() iter.Seq[Link] {
	return func(yield func(Link) bool) {
		for b := ls; len(b) >= LinkLen; b = b[LinkLen:] {
			if !yield(Link{wire.Node(binary.BigEndian.Uint16(b)).Addr(), Share(b[2]), Share(b[3])}) {
				return
			}
		}
	}
}

// From returns the link from a node, or the zero Link.
func (ls Links) From(node wire.Addr) Link {
	for l := range ls.All() {
		if l.From == node {
			return l
		}
	}
	return Link{}
}

func (p *Beacon) parseBeacon(r *Reader) {
	p.Number, p.Queue = r.Uint16(), r.Uint16()
	p.Links = r.Bytes(LinkLen * int(r.Uint8()))
	for l := range p.Links.All() {
		r.check(l.From)
	}
}

func (p *Beacon) appendBeacon(b []byte) []byte {
	b = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(b, p.Number), p.Queue)
	return append(append(b, byte(len(p.Links)/LinkLen)), p.Links...)
}
