package link

import (
	"unsafe"

	"meshemu/internal/prefetch"
	"meshemu/protocols/wire"
)

// BusyBytes is how much of a Layer every frame needs.
const BusyBytes = unsafe.Offsetof(Layer{}.buffers)

// Prefetch implements prefetch.Receiver.
func (l *Layer) Prefetch(frame wire.Ethernet, depth int) (sends bool) {
	switch {
	case frame == nil && depth == 0:
		prefetch.Between(l, &l.config.ARPInterval)
	case frame == nil && depth == 1:
		prefetch.First(unsafe.SliceData(l.control))
	case frame == nil:
	case depth == 0:
		prefetch.Start(l, BusyBytes)
	default:
		l.PrefetchNeighbour(usualAddr(senderKey(frame)), depth-1)
	}
	return depth > 0 && frame != nil && receiverKey(frame) == l.key
}

// PrefetchSending prepares for a packet or a broadcast that is about to be queued.
func (l *Layer) PrefetchSending() { prefetch.Between(&l.buffers, &l.Drop) }

// PrefetchNeighbour prepares for LastHeard, with depth 0 and then 1.
func (l *Layer) PrefetchNeighbour(addr wire.Addr, depth int) {
	if depth == 0 {
		l.byAddr.Prefetch(addr)
	} else {
		prefetch.First(l.byAddr.Get(addr))
	}
}
