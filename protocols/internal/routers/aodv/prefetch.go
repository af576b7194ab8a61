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
	switch {
	case depth == 0 && frame != nil:
		prefetch.Start(r, unsafe.Offsetof(r.link)+link.BusyBytes)
		return false
	case depth == 0:
		prefetch.Between(r, &r.link)
		prefetch.Value(&r.hello)
	}
	const messageAt = wire.EthernetLen + 20 + 8 // after IPv4 and UDP
	if sends = r.link.Prefetch(frame, depth); len(frame) <= messageAt || !sends && !frame.Dst().IsGroup() {
		return sends
	}
	packet, m := wire.IPv4(frame.Payload()), frame[messageAt:]
	// A data packet concerns the routes to its two ends, and so does a request, in which these are places.
	const idAt, dstAt, originAt, length = 4, 8, 16, 24
	origin, dst, key := packet.Src(), packet.Dst(), uint64(0)
	if !sends && len(m) >= length && aodvmsg.TypeOf(m) == aodvmsg.TypeRREQ {
		origin, dst = wire.Addr(binary.BigEndian.Uint32(m[originAt:])), wire.Addr(binary.BigEndian.Uint32(m[dstAt:]))
		key = keyOf(origin, binary.BigEndian.Uint32(m[idAt:]))
		sends = key != r.lastSeen.key
	}
	switch {
	case depth == 1 && sends:
		r.table.routes.Prefetch(origin)
		r.table.routes.Prefetch(dst)
		r.link.PrefetchSending()
		prefetch.Between(&r.hello, &r.buffered)
		fallthrough
	case depth == 1:
		if r.table.routes.Prefetch(packet.Src()); key == 0 {
			prefetch.Value(&r.hello)
		}
	case key == 0 && !sends:
		prefetch.Slice(r.hello.watched)
	case key != 0 && sends:
		r.seen.Prefetch(key)
	}
	return sends
}
