package node

import (
	"slices"
	"time"

	"meshemu/internal/driver"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// A node keeps as little inside its MAC as will keep the radio busy, since a frame there is out of
// the protocol's reach. That is two turns on the air: with only one, the radio would idle while a
// status travels to the node and the next frame back. A turn is a frame, or an aggregate.
const turns = 2

// An A-MPDU is full at the first of these limits that it meets.
const (
	aggregateFrames = 64
	aggregateBytes  = 65535
	aggregateTime   = 5484 * time.Microsecond
	// subframeOverhead is what a frame gains on the air: delimiter, headers, FCS and padding.
	subframeOverhead = 30
	// broadcastShare keeps a few broadcasts, which go one by one, from crowding an aggregate out.
	broadcastShare = 0.25
)

// window is the frames inside the MAC, oldest first.
type window struct {
	filled float64 // in turns
	frames []handed
}

type handed struct {
	protocols.Frame
	share float64 // of a turn
	// waited says that the frame was ready before there was room for it, or had a backlog behind it.
	waited bool
	// lull is how long the node had known its radio to be empty, and had nothing for it.
	lull time.Duration
}

// hand puts a frame in the window.
func (n *Node) hand(frame *protocols.Frame) {
	w := &n.inRadio
	w.frames = append(w.frames, handed{})
	h := &w.frames[len(w.frames)-1]
	h.Frame, h.share = *frame, n.share(frame.Bytes)
	if pace := &n.stats.Pace; len(w.frames) == 1 {
		h.lull, pace.since = n.agenda.now-pace.since, n.agenda.now
	}
	w.filled += h.share
}

// settle takes the status of the oldest frame, and leaves in attempts only the wait that lag caused.
// A node that falls behind hands over in one burst all that fell due meanwhile, so the first of those
// frames has kept the radio waiting although it found room.
func (n *Node) settle(h *handed, attempts *driver.Attempts) {
	backlog := !n.inRadio.hasRoom() && n.queueLen > 0
	h.waited, attempts.Idle = h.waited || backlog, max(attempts.Idle-h.lull, 0)
}

// hasRoom allows for rounding in the sum.
func (w *window) hasRoom() bool { return w.filled < turns-1e-6 }

func (w *window) pop() {
	if len(w.frames) == 1 {
		w.frames[0], w.frames, w.filled = handed{}, w.frames[:0], 0
		return
	}
	w.filled -= w.frames[0].share
	w.frames = slices.Delete(w.frames, 0, 1)
}

// share returns the part of a turn that a frame takes.
func (n *Node) share(frame wire.Ethernet) float64 {
	if !n.aggregates {
		return 1
	}
	to := frame.Dst()
	if to.IsGroup() {
		return broadcastShare
	}
	return AggregateShare(frame, n.life.wifi.RateTo(to))
}

// AggregateShare returns the part of a full A-MPDU that a frame takes at a bit rate.
func AggregateShare(frame []byte, bitRate int) float64 {
	bytes := float64(len(frame) + subframeOverhead)
	seconds := 8 * bytes / float64(bitRate)
	return min(max(1.0/aggregateFrames, bytes/aggregateBytes, seconds/aggregateTime.Seconds()), 1)
}
