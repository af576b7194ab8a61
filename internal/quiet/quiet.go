// Package quiet lets a protocol promise what it will do about most of its radio's reports, so that a
// channel in another process need not stop for them. The protocol still gets them all, and the channel
// ends the run with an error if it does anything else.
package quiet

import (
	"bytes"

	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// Promiser is a protocol that may be quiet. It must also be a spare.Borrower, which keeps no frame.
type Promiser interface {
	// IsQuiet promises that the protocol sets no timer when it overhears a unicast for another node, or
	// learns that a frame was sent. Nor does it then send anything, but for a frame that was only waiting
	// for room in the radio.
	//
	// The answer must be the same in each life of a node. It is false unless whole is the receiver itself,
	// so a protocol that embeds this one promises nothing.
	IsQuiet(whole protocols.Protocol) bool
	// Relay says what a quiet protocol would do with frames that are Alike a valid one for this node. It
	// changes nothing. Its answer holds through such frames, and through the reports that IsQuiet names.
	Relay(frame wire.Ethernet) Relay
}

// Relay promises that until a time a frame sets no timer. If the node has nothing in its radio, it passes
// the packet on at once, changed only in its TTL and checksum. The zero value promises nothing.
type Relay struct {
	Next  wire.MAC // zero if the packet goes no further, and nothing is sent
	Until protocols.Time
}

// HeadersLen covers Ethernet, IPv4 without options, and two ports.
const HeadersLen = wire.EthernetLen + 20 + 4

// Fits reports whether a frame has such headers.
func Fits(frame wire.Ethernet) bool {
	return len(frame) >= HeadersLen && frame.Type() == wire.TypeIPv4 && frame[wire.EthernetLen] == 0x45
}

// Alike reports whether the headers of two frames that fit differ only in IPv4's identification and checksum.
func Alike(a, b wire.Ethernet) bool {
	const id, checksum = wire.EthernetLen + 4, wire.EthernetLen + 10
	same := func(from, to int) bool { return bytes.Equal(a[from:to], b[from:to]) }
	return same(checksum+2, HeadersLen) && same(0, id) && same(id+2, checksum)
}
