package prefetch

import (
	"unsafe"

	"meshemu/protocols/wire"
)

//go:noescape
func lines(p unsafe.Pointer, bytes uintptr)

//go:noescape
func line(p unsafe.Pointer)

//go:noescape
func gather(base unsafe.Pointer, size uintptr, indices *wire.Node, count int)
