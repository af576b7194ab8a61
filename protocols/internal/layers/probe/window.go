package probe

import "math/bits"

// window remembers which of a neighbour's last numbered messages arrived.
type window struct {
	got  uint64 // bit i stands for message last-i
	last uint16
	span int32 // how many messages count, up to maxWindow; 0 until one is heard
}

const (
	maxWindow = 64
	// mostOvertaken is the most frames inside a MAC that aggregates. It sends them by receiver, not in order.
	mostOvertaken = 128
)

// add notes a message. What a new neighbour sent while out of range says nothing of the link, but one
// arrival is no proof of a good one either: with doubt, one of its earlier messages counts as lost.
func (w *window) add(number uint16, doubt bool) {
	switch ahead := int32(int16(number - w.last)); {
	case ahead <= -maxWindow && ahead > -mostOvertaken && w.span == maxWindow && number >= maxWindow:
		// The message was overtaken and is too old to count. After a restart its number would be low.
	case w.span == 0 || ahead <= -w.span:
		// The neighbour is new, or has restarted.
		if *w = (window{1, number, 1}); doubt && number > 0 {
			w.span = 2
		}
	case ahead <= 0:
		w.got |= 1 << -ahead
	default:
		*w = window{w.got<<ahead | 1, number, min(w.span+ahead, maxWindow)}
	}
}

// count looks at the last size messages, when overdue more are known to have been lost since the
// last that arrived.
func (w *window) count(size, overdue int) (got, of int) {
	of = min(int(w.span)+overdue, size)
	return bits.OnesCount64(w.got << overdue << (maxWindow - of)), of
}
