package aodv

import (
	"encoding/binary"
	"unsafe"

	"meshemu/internal/prefetch"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// Prefetch implements prefetch.Receiver. Most frames that a node acts on are requests and HELLOs. It
// guesses what they say without checking, since a wrong guess does no harm.
func (r *Router) Prefetch(frame wire.Ethernet, depth int) {
	const (
		messageAt = wire.EthernetLen + 20 + 8 // after IPv4 and UDP
		// These are places in a request.
		idAt, dstAt, originAt, length = 4, 8, 16, 24
	)
	if depth == 0 {
		prefetch.Start(r, unsafe.Offsetof(r.link)+link.BusyBytes)
		return
	}
	if r.link.Prefetch(frame, depth); len(frame) <= messageAt || !frame.Dst().IsGroup() {
		return
	}
	from, m := wire.IPv4(frame.Payload()).Src(), frame[messageAt:]
	var key uint64
	if len(m) >= length && aodvmsg.TypeOf(m) == aodvmsg.TypeRREQ {
		key = keyOf(wire.Addr(binary.BigEndian.Uint32(m[originAt:])), binary.BigEndian.Uint32(m[idAt:]))
	}
	if depth == 1 {
		if r.table.routes.Prefetch(from); key != r.lastSeen.key {
			prefetch.Start(&r.hello, unsafe.Offsetof(r.buffered)-unsafe.Offsetof(r.hello))
		}
		return
	}
	switch prefetch.First(r.table.routes.Get(from)); key {
	case 0:
		prefetch.Slice(r.hello.watched)
	case r.lastSeen.key:
	default:
		r.seen.Prefetch(key)
		r.table.routes.Prefetch(wire.Addr(binary.BigEndian.Uint32(m[originAt:])))
		r.table.routes.Prefetch(wire.Addr(binary.BigEndian.Uint32(m[dstAt:])))
	}
}
