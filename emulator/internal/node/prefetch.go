package node

import (
	"unsafe"

	"meshemu/internal/prefetch"
	"meshemu/protocols/wire"
)

// PrefetchDepth is prefetch.Depth for a Node, which comes before its protocol.
const PrefetchDepth = 1 + prefetch.Depth

// Prefetch prepares for a frame, as a prefetch.Receiver does, or for a timer or a status if the frame is nil.
func (n *Node) Prefetch(frame wire.Ethernet, depth int) {
	switch {
	case depth == 0 && frame != nil:
		prefetch.Between(n, &n.inRadio.frames)
	case depth == 0:
		prefetch.Between(n, &n.stats.History.Earlier)
	case n.prefetcher == nil:
	case frame == nil:
		if n.prefetcher.Prefetch(nil, depth-1); depth == 1 {
			prefetch.Start(unsafe.SliceData(n.inRadio.frames), unsafe.Sizeof(handed{}))
		}
	case !n.prefetcher.Prefetch(frame, depth-1):
	case depth < PrefetchDepth-1:
		prefetch.Between(&n.rng, &n.stats.Attached)
	default:
		prefetch.First(unsafe.SliceData(n.counts.busy))
		prefetch.Slice(n.stats.Quality.Recent)
	}
}

// Prefetch prepares for the next few timers, the further the sooner they are due. Call it before each Fire.
func (a *Agenda) Prefetch() {
	const timers = 4
	if t := a.timers.Peek(timers); t != nil {
		prefetch.First(t.owner)
		prefetch.Closure(t.fire)
	}
	for depth := range timers - 1 {
		if t := a.timers.Peek(timers - 1 - depth); t != nil && t.owner != nil {
			t.owner.node.Prefetch(nil, depth)
		}
	}
}
