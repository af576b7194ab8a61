//go:build !amd64

package prefetch

import (
	"unsafe"

	"meshemu/protocols/wire"
)

func lines(unsafe.Pointer, uintptr) {}

func line(unsafe.Pointer) {}

func gather(unsafe.Pointer, uintptr, *wire.Node, int) {}
