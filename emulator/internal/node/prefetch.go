package node

import (
	"unsafe"

	"meshemu/internal/prefetch"
	"meshemu/protocols/wire"
)

// Prefetch prepares for a frame, as a prefetch.Receiver does, or for a timer or a status if the frame is nil.
func (n *Node) Prefetch(frame wire.Ethernet, depth int) {
	switch {
	case depth == 0 && frame != nil:
		prefetch.Between(n, &n.inRadio.frames)
	case depth == 0:
		prefetch.Between(n, &n.Stats.Attached)
	case depth == 1 && frame == nil:
		prefetch.Start(unsafe.SliceData(n.inRadio.frames), unsafe.Sizeof(handed{}))
	}
	if n.prefetcher == nil || !n.prefetcher.Prefetch(frame, depth) {
		return
	}
	if depth == 1 {
		prefetch.Between(&n.rng, &n.Stats.Attached)
	} else {
		prefetch.First(unsafe.SliceData(n.counts.busy))
	}
}

// Prefetch prepares for the next timer. Call it with depth 0 and, some work later, with depth 1.
func (a *Agenda) Prefetch(depth int) {
	if t := a.timers.Peek(); t != nil && t.owner != nil {
		if depth == 0 {
			prefetch.First(t.owner)
			prefetch.Closure(t.fire)
		} else {
			t.owner.node.Prefetch(nil, 0)
			t.owner.node.Prefetch(nil, 1)
		}
	}
}
