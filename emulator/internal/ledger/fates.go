package ledger

import (
	"cmp"
	"slices"

	"meshemu/protocols/wire"
)

// fate is a report without its packet. The zero value means that there has been none.
type fate struct {
	event  Event
	node   wire.Node
	reason string
}

const (
	pageLen = 1024
	// rare is the code of all fates beyond the first 254 different ones of a flow.
	rare = 255
)

// fates stores one flow's fates in a byte a packet, so that long runs stay small.
type fates struct {
	pages map[uint32]*[pageLen]uint8
	known []fate          // by code
	rare  map[uint32]fate // by packet number
}

func (s *fates) get(number uint32) fate {
	page := s.pages[number/pageLen]
	if page == nil {
		return fate{}
	}
	if code := page[number%pageLen]; code != rare {
		return s.known[code]
	}
	return s.rare[number]
}

// replaces reports whether a report takes the place of an earlier one. Of two that are equal the later
// does, but the first delivery stands.
func (e Event) replaces(before Event) bool { return e >= before && before != Delivered }

// raise sets a packet's fate if that replaces the one that it has, and returns the event that it had.
func (s *fates) raise(number uint32, f fate) Event {
	before := s.get(number).event
	if !f.event.replaces(before) {
		return before
	}
	if s.pages == nil {
		*s = fates{map[uint32]*[pageLen]uint8{}, []fate{{}}, map[uint32]fate{}}
	}
	code := slices.Index(s.known, f)
	switch {
	case code >= 0:
	case len(s.known) == rare:
		code, s.rare[number] = rare, f
	default:
		code, s.known = len(s.known), append(s.known, f)
	}
	page := s.pages[number/pageLen]
	if page == nil {
		page = new([pageLen]uint8)
		s.pages[number/pageLen] = page
	}
	page[number%pageLen] = uint8(code)
	return before
}

// count tallies the fates of the packets numbered below sent, and those that have none.
func (s *fates) count(sent int) (counts map[fate]int, unknown int) {
	counts = map[fate]int{}
	for number := range uint32(sent) {
		counts[s.get(number)]++
	}
	unknown = counts[fate{}]
	delete(counts, fate{})
	return counts, unknown
}

// StillHeld stands for a reason in a Loss of packets that were in flight at the end.
const StillHeld = "in_flight"

// Loss is the packets of a flow that ended at one node for one reason.
type Loss struct {
	Reason string
	Node   wire.Node
	Count  int
}

// worst returns the commonest reason for which packets did not arrive, at the node that had most of them.
func worst(counts map[fate]int) Loss {
	var losses []Loss
	byReason := map[string]int{}
	for f, n := range counts {
		if f.event == Held {
			f.reason = StillHeld
		}
		if f.event != Delivered {
			losses = append(losses, Loss{f.reason, f.node, n})
			byReason[f.reason] += n
		}
	}
	if losses == nil {
		return Loss{}
	}
	w := slices.MinFunc(losses, func(a, b Loss) int {
		return cmp.Or(byReason[b.Reason]-byReason[a.Reason], cmp.Compare(a.Reason, b.Reason), b.Count-a.Count, cmp.Compare(a.Node, b.Node))
	})
	w.Count = counts[fate{Held, w.Node, ""}]
	if w.Reason != StillHeld {
		w.Count = counts[fate{Dropped, w.Node, w.Reason}] + counts[fate{GivenUp, w.Node, w.Reason}]
	}
	return w
}
