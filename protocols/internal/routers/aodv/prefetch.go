package aodv

import (
	"encoding/binary"
	"unsafe"

	"meshemu/internal/prefetch"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// Prefetch implements prefetch.Receiver. It guesses what a frame says without checking, since a wrong guess does no harm.
func (r *Router) Prefetch(frame wire.Ethernet, depth int) (sends bool) {
	const messageAt = wire.EthernetLen + 20 + 8 // after IPv4 and UDP
	if depth == 0 && frame != nil {
		prefetch.Start(r, unsafe.Offsetof(r.link)+link.BusyBytes)
		return false
	}
	sends = r.link.Prefetch(frame, depth)
	if len(frame) <= messageAt || !sends && !frame.Dst().IsGroup() {
		return sends
	}
	packet, m := wire.IPv4(frame.Payload()), frame[messageAt:]
	r.prefetchRoute(packet.Src(), depth)
	// These are places in a request.
	const idAt, dstAt, originAt, length = 4, 8, 16, 24
	switch {
	case sends:
		r.prefetchRoute(packet.Dst(), depth)
	case len(m) < length || aodvmsg.TypeOf(m) != aodvmsg.TypeRREQ:
		if depth == 1 {
			prefetch.Value(&r.hello)
		} else {
			prefetch.Slice(r.hello.watched)
		}
	default:
		origin := wire.Addr(binary.BigEndian.Uint32(m[originAt:]))
		key := keyOf(origin, binary.BigEndian.Uint32(m[idAt:]))
		if sends = key != r.lastSeen.key; sends {
			r.prefetchRoute(origin, depth)
			r.prefetchRoute(wire.Addr(binary.BigEndian.Uint32(m[dstAt:])), depth)
		}
		if sends && depth > 1 {
			r.seen.Prefetch(key)
		}
	}
	if sends && depth == 1 {
		r.link.PrefetchSending()
		prefetch.Between(&r.hello, &r.buffered)
	}
	return sends
}

func (r *Router) prefetchRoute(dst wire.Addr, depth int) {
	if depth == 1 {
		r.table.routes.Prefetch(dst)
	}
}
