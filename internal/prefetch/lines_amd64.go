package prefetch

import "unsafe"

//go:noescape
func lines(p unsafe.Pointer, bytes uintptr)

//go:noescape
func line(p unsafe.Pointer)
