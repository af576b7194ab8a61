// Package channel is the contract for what carries frames between nodes, and describes the radio
// and the motion that every channel is given. Times count from the start of the run.
package channel

import "time"

// Latency is how long a node takes to learn of a report from its radio in virtual time. It is about
// what a TAP device and a process wake-up cost in real time, and it lets a channel gather the
// reports that fall close together into one exchange.
const Latency = 100 * time.Microsecond

// Config describes the air of one run.
type Config struct {
	Radio Radio
	// Tracks has the motion of each node.
	Tracks []Track
	// Links, if not nil, says who hears whom, and positions then play no part.
	Links []Link
	// SenseHops is how many links away a frame still holds the medium busy and interferes.
	SenseHops int
	Seed      uint64
	// Native lists the nodes that run ns-3's own IP stack and AODV. Only ns-3 can have any. What
	// such a node sends and is told is not its radio's frames, but orders to that stack and its notes.
	Native []int
	// Air, if not nil, is told of every transmission as it starts.
	Air func(Transmission)
}

// Link joins two nodes. A frame decodes with the given probability, and is otherwise only sensed.
type Link struct {
	A, B       int
	AtoB, BtoA float64
}

// Transmission is one 802.11 frame on the air.
type Transmission struct {
	At   time.Duration
	Node int
	Rate int    // bit/s
	MPDU []byte // without the FCS; valid only during the call
}

// Report is what a radio tells its node: a frame heard, or the status of the oldest frame that it
// was given and has not yet reported on.
type Report struct {
	At   time.Duration
	Node int
	// Frame is the Ethernet frame heard, whoever it was for, or nil in a status.
	// Receivers share it and must not change it.
	Frame []byte
	// Failed is set in the status of a unicast that was never acknowledged.
	Failed bool
}

// Channel carries Ethernet frames in virtual time. Calls to Send and Power come in order of time,
// and none is for a time before the one that Advance last reached.
type Channel interface {
	// Send gives a node's radio a frame. The radio sends its frames in order, never drops one for
	// waiting, and reports a status for each.
	Send(at time.Duration, node int, frame []byte)
	// Power switches a radio off or on. While off it hears nothing and is not heard; the frames
	// that it holds when switched off, or is given while off, are discarded without a status.
	Power(at time.Duration, node int, on bool)
	// Advance runs the channel until limit, or until Latency after its first report if that is
	// sooner. It returns the time reached and the reports from before then, in order of time.
	// The slice is valid until the next call.
	Advance(limit time.Duration) (reached time.Duration, reports []Report, err error)
	// Close releases the channel.
	Close() error
}
