package coding

import (
	"slices"

	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/parts"
	"meshemu/protocols/wire"
)

// question is what the rule is asked about one packet. The layer has a single one, with its functions
// bound once, as new closures for each would be most of the cost of asking.
type question struct {
	own   int                           // the packet's place in the blend
	ahead []wire.Addr                   // from its next hop on
	given func(node, other int) float64 // to Decodable

	chance, counted func(node, other int) float64 // the layer's methods of these names
}

// Decodable applies the rule.
func (l *Layer) Decodable(h parts.Holdings) bool {
	const rounding = 1e-9
	if l.rule == nil {
		return false
	}
	l.asked.given, h.Chance = h.Chance, l.asked.counted
	return l.rule.Chance(h) >= l.options.Confidence-rounding
}

// counted is the chance that the rule is shown. Only the next hop can have a packet sent again, so a
// node beyond it counts only if it is nearly sure to have what is needed.
func (l *Layer) counted(node, other int) float64 {
	if c := l.asked.given(node, other); node == 0 || c >= l.options.FarConfidence {
		return c
	}
	return 0
}

// mixOf returns the XOR whose first part is an entry's packet, or nil if that is in native form.
func mixOf(e *link.Entry) *codemsg.Mix {
	mix, _ := e.Mix.(*codemsg.Mix)
	return mix
}

// blend is the content of a frame, while it is chosen.
type blend struct {
	entries []link.Entry
	parts   []codemsg.Part // each entry's packet, followed by its leftovers
	own     []int          // for each entry, the place of its packet in parts
	hops    []codemsg.Hop  // of all parts
}

// newBlend returns a blend of one entry, and overwrites the one before.
func (l *Layer) newBlend(e *link.Entry) *blend {
	l.spare.cut(0)
	l.spare.add(e)
	return &l.spare
}

func (b *blend) add(e *link.Entry) {
	b.entries, b.own = append(b.entries, *e), append(b.own, len(b.parts))
	first := len(b.hops)
	b.hops = append(b.hops, codemsg.Hop{Addr: e.NextHop})
	for _, fork := range e.Forks {
		b.hops = append(b.hops, codemsg.Hop{Addr: fork})
	}
	b.parts = append(b.parts, codemsg.Part{ID: e.ID, Dst: e.Dst(), Len: len(e.Packet), TTL: e.TTL, Tag: e.Tag, Hops: b.hops[first:]})
	if mix := mixOf(e); mix != nil {
		part := &b.parts[len(b.parts)-1]
		part.Len, part.Sum, part.Unseen = mix.Parts[0].Len, mix.Parts[0].Sum, true
		b.parts = append(b.parts, mix.Parts[1:]...)
	}
}

// cut keeps only the first n entries.
func (b *blend) cut(n int) {
	for i := len(b.entries) - 1; i >= n; i-- {
		b.hops, b.parts = b.hops[:len(b.hops)-len(b.parts[b.own[i]].Hops)], b.parts[:b.own[i]]
	}
	b.entries, b.own = b.entries[:n], b.own[:n]
}

// plain reports whether the blend is one packet for one next hop.
func (b *blend) plain() bool { return len(b.parts) == 1 && len(b.hops) == 1 }

func (b *blend) bodyLen() (n int) {
	for i := range b.parts {
		n = max(n, b.parts[i].Len)
	}
	return n
}

// sound reports whether the blend makes a frame that a receiver would accept.
func (b *blend) sound() bool {
	size := codemsg.CodedLen + b.bodyLen()
	for i := range b.parts {
		size += b.parts[i].Size()
		if earlier := (codemsg.Mix{Parts: b.parts[:i]}); earlier.Has(b.parts[i].ID) {
			return false
		}
	}
	return size <= wire.MTU
}

// sharesHop reports whether a next hop of e already has a packet in the blend. It could recover
// only one of the two.
func (b *blend) sharesHop(e *link.Entry) bool {
	return slices.ContainsFunc(b.hops, func(hop codemsg.Hop) bool {
		return hop.Addr == e.NextHop || slices.Contains(e.Forks, hop.Addr)
	})
}

// flowKey tells flows apart, those of real programs by their ends.
type flowKey struct {
	originAndFlow uint32
	dst           wire.Addr
}

// choose takes the head of the queue, and with it whatever the rule allows. Only the first packet
// of each flow is a candidate, so coding reorders none. No packet waits for a partner.
func (l *Layer) choose() (b *blend, ok bool) {
	head := l.link.Head()
	if head < 0 {
		return nil, false
	}
	first := l.link.Dequeue(head)
	b = l.newBlend(&first)
	room := l.options.Unacked - len(l.retries.unacked)
	tried := make([]flowKey, 0, 16)
	for i := 0; i < len(l.link.Data()) && len(b.parts) < l.options.MaxPackets && len(b.entries) < room; i++ {
		e := &l.link.Data()[i]
		if b.sharesHop(e) {
			continue
		}
		key := flowKey{uint32(e.ID >> 32), e.Dst()}
		if slices.Contains(tried, key) || !e.Ready() {
			continue
		}
		tried = append(tried, key)
		if l.link.Holds(e) {
			continue
		}
		if b.add(e); len(b.parts) <= l.options.MaxPackets && b.sound() && l.allowed(b) {
			l.link.Dequeue(i)
			i--
		} else {
			b.cut(len(b.entries) - 1)
		}
	}
	return b, true
}

// allowed reports whether the rule holds for every packet, on the way of each of its next hops.
func (l *Layer) allowed(b *blend) bool {
	for i, own := range b.own {
		for _, hop := range b.parts[own].Hops {
			l.asked.own = own
			ahead := l.lookAhead(&b.entries[i], hop.Addr)
			if !l.Decodable(parts.Holdings{Nodes: len(ahead), Others: len(b.parts) - 1, Chance: l.asked.chance}) {
				return false
			}
		}
	}
	return true
}

// chance is parts.Holdings.Chance for a packet of the blend.
func (l *Layer) chance(node, other int) float64 {
	if other >= l.asked.own {
		other++
	}
	return l.holds(l.asked.ahead[node], &l.spare.parts[other])
}

// lookAhead lists a next hop and the nodes known to follow it, and overwrites the list before.
func (l *Layer) lookAhead(e *link.Entry, next wire.Addr) []wire.Addr {
	if l.asked.ahead = append(l.asked.ahead[:0], next); l.guide != nil {
		l.asked.ahead = l.guide.Beyond(l.asked.ahead, e, next)
	}
	return l.asked.ahead
}

// mayLeave returns the parts that a next hop of entry i need not strip: those that a later node
// has, and the entry's own leftovers, which sending it again would not remove.
func (l *Layer) mayLeave(b *blend, i int, next wire.Addr) (left uint8) {
	e := &b.entries[i]
	beyond := l.lookAhead(e, next)[1:]
	for j := range b.parts {
		later := func(node wire.Addr) bool { return l.holds(node, &b.parts[j]) >= l.options.FarConfidence }
		if j != b.own[i] && len(beyond) > 0 && (e.Mix != nil && mixOf(e).Has(b.parts[j].ID) || slices.ContainsFunc(beyond, later)) {
			left |= 1 << j
		}
	}
	return left
}
