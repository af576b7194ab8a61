// Package spare lets the nodes of a process use the memory of their frames again.
//
// A protocol may keep any frame that it has heard or sent, so as a rule each is new memory, which the
// garbage collector must take back. That costs a third of a run of plain AODV. But if all protocols of a
// process are Borrowers, nobody needs a frame once its sender has had its status.
package spare

import (
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// Borrower is a protocol that can do without keeping what it is given.
type Borrower interface {
	// Borrow is called before Start. If it returns true, the protocol keeps nothing of a packet or frame
	// after Send, Receive or Done has returned, and gives Next's frames away for good. It returns false
	// unless whole is the receiver itself, so a protocol that embeds this one promises nothing.
	Borrow(whole protocols.Protocol, buffers *Buffers) bool
}

const (
	// Room comes in multiples of step bytes.
	step    = 64
	classes = (wire.EthernetLen+wire.MTU)/step + 2
	// most bounds each list, so that one long backlog does not hold memory for ever.
	most = 256
)

// Buffers holds the memory that is free. If it is nil, all memory is new.
type Buffers struct {
	bytes [classes][][]byte
	ids   [][]wire.PacketID
	// shared says that some protocol is no Borrower.
	shared bool
}

// Lend offers the buffers to a protocol that is about to start, and reports whether it is a Borrower.
func (b *Buffers) Lend(protocol protocols.Protocol) bool {
	borrower, ok := protocol.(Borrower)
	ok = ok && borrower.Borrow(protocol, b)
	b.shared = b.shared || !ok
	return ok
}

// Take returns so many bytes, whose values may be any.
func (b *Buffers) Take(length int) []byte {
	class := (length + step - 1) / step
	if b == nil || class >= classes {
		return make([]byte, length)
	}
	if len(b.bytes[class]) == 0 {
		return make([]byte, length, class*step)
	}
	return pop(&b.bytes[class])[:length]
}

// Give takes back bytes that nobody else has.
func (b *Buffers) Give(bytes []byte) {
	if class := cap(bytes) / step; b != nil && class < classes && len(b.bytes[class]) < most {
		b.bytes[class] = append(b.bytes[class], bytes)
	}
}

// One returns a frame's list of one packet.
func (b *Buffers) One(id wire.PacketID) []wire.PacketID {
	if b == nil || len(b.ids) == 0 {
		return []wire.PacketID{id}
	}
	return append(pop(&b.ids), id)
}

// Done takes back a frame whose sender has had its status, unless some protocol may have kept it.
func (b *Buffers) Done(frame *protocols.Frame) {
	if b.shared {
		return
	}
	if b.Give(frame.Bytes); len(frame.Packets) > 0 && len(b.ids) < most {
		b.ids = append(b.ids, frame.Packets[:0])
	}
}

func pop[T any](list *[]T) T {
	last := (*list)[len(*list)-1]
	*list = (*list)[:len(*list)-1]
	return last
}
