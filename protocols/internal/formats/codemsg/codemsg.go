// Package codemsg encodes and decodes the frames of the coding layer, and does the XOR itself.
// It checks their form only. docs/wire.md draws them.
package codemsg

import (
	"encoding/binary"

	"meshemu/protocols/wire"
)

// EtherType is the first of the two that IEEE 802 keeps for experiments.
const EtherType uint16 = 0x88b5

// Subtype is the first byte of a frame's payload. Values from 16 are left to other layers.
type Subtype uint8

// The subtypes of the coding layer.
const (
	Plain    Subtype = 1 + iota // one packet, for the Ethernet receiver
	Coded                       // the XOR of packets, each with its own next hops
	Feedback                    // acknowledgements and reports alone
	Probe                       // link measurements
)

// Malformed says what is wrong with a frame, as the name of the counter for that fault.
type Malformed string

func (m Malformed) Error() string { return string(m) }

// The faults.
const (
	BadLength   Malformed = "malformed.coded_length"
	BadCount    Malformed = "malformed.coded_parts"
	BadRepeat   Malformed = "malformed.coded_repeat"
	BadChecksum Malformed = "malformed.coded_checksum"
	BadAddress  Malformed = "malformed.address"
	BadPacket   Malformed = "malformed.ipv4"
)

// Message is a frame of any of the four subtypes.
type Message struct {
	Subtype Subtype
	Sender  wire.Addr
	// Serial counts the sender's messages, so that a listener can tell how many it misses.
	Serial uint16

	// Acks are packets that the sender has taken over as their next hop, Reports packets that it
	// has overheard. A Probe has neither.
	Acks, Reports Runs

	// Mix is the data. In a Plain message it has one part without Sum and Hops, and its Body is the
	// packet as it is.
	Mix

	Beacon // of a Probe

	hops []Hop // of all parts that were parsed
}

// Ours reports whether a frame is for Parse.
func Ours(frame wire.Ethernet) bool {
	b := frame.Payload()
	return frame.Type() == EtherType && (len(b) == 0 || Subtype(b[0]) >= Plain && Subtype(b[0]) <= Probe)
}

// Parse decodes a message into m, whose slices it reuses, since a node parses every frame that it
// hears. Tags, links and the body share b. Any error is a Malformed.
func (m *Message) Parse(b []byte) error {
	m.Acks, m.Reports, m.Parts, m.hops = m.Acks[:0], m.Reports[:0], m.Parts[:0], m.hops[:0]
	m.Body, m.Beacon = nil, Beacon{}
	if len(b) < feedbackLen {
		return BadLength
	}
	r := Reader{Rest: b[commonLen:]}
	m.Subtype, m.Serial = Subtype(b[0]), binary.BigEndian.Uint16(b[3:])
	m.Sender = r.check(wire.Node(binary.BigEndian.Uint16(b[1:])).Addr())
	if m.Subtype == Probe {
		m.parseBeacon(&r)
		return r.Close()
	}
	if n := r.Uint8(); n > 0 {
		m.Acks = m.Acks.parse(&r, n)
	}
	if n := r.Uint8(); n > 0 {
		m.Reports = m.Reports.parse(&r, n)
	}
	switch m.Subtype {
	case Plain:
		return m.parsePlain(&r)
	case Coded:
		return m.parseCoded(&r)
	case Feedback:
		return r.Close()
	}
	return BadLength
}

// Append encodes the message at the end of b.
func (m *Message) Append(b []byte) []byte {
	b = binary.BigEndian.AppendUint16(AppendNode(append(b, byte(m.Subtype)), m.Sender), m.Serial)
	if m.Subtype == Probe {
		return m.appendBeacon(b)
	}
	b = m.Reports.append(m.Acks.append(b))
	switch m.Subtype {
	case Plain:
		b = m.Parts[0].appendFlagsAndTag(b)
	case Coded:
		b = append(b, byte(len(m.Parts)))
		for i := range m.Parts {
			b = m.Parts[i].append(b)
		}
	}
	return append(b, m.Body...)
}

// Lengths of the pieces of a message, by which a sender keeps within wire.MTU.
const (
	commonLen   = 5 // subtype, sender and serial
	feedbackLen = commonLen + 2
	// PlainLen and CodedLen are the headers, without runs, parts and tags.
	PlainLen = feedbackLen + 2
	CodedLen = feedbackLen + 1
)

// HeaderLen is what a message adds to one packet for so many next hops, without its tag and any runs.
func HeaderLen(nextHops int) int {
	if nextHops > 1 {
		return CodedLen + partLen + hopLen*nextHops
	}
	return PlainLen
}

// Size is the length of the message.
func (m *Message) Size() int {
	size := (len(m.Acks)+len(m.Reports))*RunLen + len(m.Body)
	switch m.Subtype {
	case Plain:
		return size + PlainLen + TagSize(len(m.Parts[0].Tag))
	case Coded:
		for i := range m.Parts {
			size += m.Parts[i].Size()
		}
		return size + CodedLen
	case Probe:
		return commonLen + beaconLen + len(m.Links)
	}
	return size + feedbackLen
}
