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
	// Native lists the nodes that run ns-3's own IP stack and routing. Only ns-3 can have any. What
	// such a node sends and is told is not its radio's frames, but orders to that stack and its notes.
	Native []int
	// Air, if not nil, is told of every transmission as it starts.
	Air func(Transmission)
	// Losses and Moves are in order of time. Tracks show the Moves already.
	Losses []Loss
	Moves  []Move
}

// Move puts a node at a place, where it stays until its next Move.
type Move struct {
	At   time.Duration
	Node int
	// Z is NaN to keep the node's height.
	X, Y, Z float64
}

// Loss weakens the signals between two nodes, both ways, from a time on. It replaces any earlier
// Loss of that pair.
type Loss struct {
	At   time.Duration
	A, B int
	DB   float64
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
	// Megahertz is the centre of the channel, or 0 for that of the Radio.
	Megahertz int
	// Format is Dot11n, Dot11ac or Dot11ax for a frame at one of their rates, and otherwise empty.
	Format Standard
	// These are set if Format is. Width is in MHz, and Guard is the guard interval.
	MCS, Streams, Width int
	Guard               time.Duration
	LDPC                bool
	// Aggregate is 0, or a number that the frames of one A-MPDU share. Last marks the end of those.
	Aggregate int
	Last      bool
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
	// Watts is the power at which a frame was heard, or 0 if that is not known.
	Watts float64
	// In a status, Tries counts the frame's transmissions, and Rate is that of the last in bit/s.
	// Both are 0 if no RTS for it was ever answered.
	Rate, Tries int
}

// Channel carries Ethernet frames in virtual time. Calls to Send and Power come in order of time,
// and none is for a time before the one that Advance last reached.
type Channel interface {
	// Send gives a node's radio a frame. The radio never drops one for waiting, and reports a status
	// for each, in order. It also sends them in order, unless it gathers a receiver's in an aggregate.
	// Once a frame's status is reported its bytes may be used again, so no later report may share them.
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
