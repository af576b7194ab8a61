// Package quiet lets a protocol promise that some reports need no answer, so that a channel in
// another process need not stop for them.
//
// A quiet protocol sets no timer when it overhears a unicast for another node, or learns that a frame
// was sent. Nor does it then send anything, but for a frame that was only waiting for room in the radio.
package quiet

import "meshemu/protocols"

// Promiser is a protocol that may be quiet.
type Promiser interface {
	// IsQuiet is asked after Start, and the answer must be the same in each life of a node. It is
	// false unless whole is the receiver itself, so a protocol that embeds this one promises nothing.
	IsQuiet(whole protocols.Protocol) bool
}

// Is reports whether a protocol that has started is quiet.
func Is(protocol protocols.Protocol) bool {
	p, ok := protocol.(Promiser)
	return ok && p.IsQuiet(protocol)
}
