// Package prefetch asks the processor to load memory that will soon be needed, without waiting for it.
// That changes nothing but speed.
//
// Among many nodes, one that hears a frame has left the processor's cache since it last did.
// Following its pointers one by one, from the host down to a table's entry, then takes far longer than
// the protocol's work. But several nodes hear each frame, and their waits can overlap.
package prefetch

import (
	"unsafe"

	"meshemu/protocols/wire"
)

const (
	// Worthwhile is the number of nodes from which prefetching saves more than it costs.
	Worthwhile = 500
	// Depth is the length of the longest chain of pointers that is followed.
	Depth = 3
	// Line is the number of bytes that a processor loads at once.
	Line = 64
)

// Receiver is a layer of a node that can prepare for a frame.
type Receiver interface {
	// Prefetch asks for what lies so many pointers away: at depth 0 for the Receiver itself. It is called
	// for each depth in turn, so it may read what it has asked for at a lesser one. It changes nothing.
	// The frame is nil before a timer or a status. It reports whether the node will probably send on what it hears.
	Prefetch(frame wire.Ethernet, depth int) (sends bool)
}

// Value asks for a value. The pointer may be nil.
func Value[T any](p *T) { Start(p, unsafe.Sizeof(*p)) }

// First asks for the line in which a value begins. The pointer may be nil.
func First[T any](p *T) { line(unsafe.Pointer(p)) }

// Closure asks for the variables that a function has captured.
func Closure(f func()) { lines(*(*unsafe.Pointer)(unsafe.Pointer(&f)), Line) }

// Start asks for the first bytes of a value.
func Start[T any](p *T, bytes uintptr) {
	if p != nil {
		lines(unsafe.Pointer(p), bytes)
	}
}

// Between asks for the part of a struct from one field up to another.
func Between[A, B any](from *A, to *B) {
	lines(unsafe.Pointer(from), uintptr(unsafe.Pointer(to))-uintptr(unsafe.Pointer(from)))
}

// Each asks for the first line of some elements of a slice.
func Each[T any](s []T, indices []wire.Node) {
	gather(unsafe.Pointer(unsafe.SliceData(s)), unsafe.Sizeof(s[0]), unsafe.SliceData(indices), len(indices))
}

// Slice asks for the elements of a slice, or the first of them if they are many.
func Slice[T any](s []T) {
	if len(s) > 0 {
		Start(&s[0], min(uintptr(len(s))*unsafe.Sizeof(s[0]), 32*Line))
	}
}
