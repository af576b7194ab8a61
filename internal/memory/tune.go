package memory

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync/atomic"
)

// usualHeadroom is the least garbage that gathers between collections. Go's own rule is as much as there is live
// data, and a small run has so little that it would spend a fifth of its time collecting.
const usualHeadroom = 32 << 20

// headroom is 0 unless the process is tuned.
var headroom atomic.Int64

// Tune sets the heap up for speed. It does nothing if memory is short, or GOGC or GOMEMLIMIT is set.
// It affects the whole process, so it is for a program's main function alone, to call once.
func Tune() {
	const huge, plenty = 256 << 20, 2 << 30
	if Available().Bytes < plenty || os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	// Huge pages save up to a fifth of the time of a run that keeps many packets, but Go does not ask for them.
	// The first collection frees these addresses, and the heap then grows into them.
	usual := debug.SetGCPercent(-1)
	preferHugePages(make([]byte, huge))
	headroom.Store(usualHeadroom)
	afterCollection(keepHeadroom)
	debug.SetGCPercent(usual)
}

// Widen lets at least so much garbage gather between collections, until undo is called.
func Widen(bytes int64) (undo func()) {
	if headroom.Load() == 0 {
		// The settings are the program's own. Ballast counts as live data, and takes no memory unless it is touched.
		ballast := make([]byte, bytes)
		return func() { runtime.KeepAlive(ballast) }
	}
	more := max(bytes-usualHeadroom, 0)
	headroom.Add(more)
	return func() { headroom.Add(-more) }
}

func keepHeadroom() {
	setHeadroom()
	afterCollection(keepHeadroom)
}

func setHeadroom() {
	scanned := read("/gc/heap/live:bytes") + read("/gc/scan/globals:bytes")
	debug.SetGCPercent(int(max(100, 100*headroom.Load()/scanned)))
}

func afterCollection(f func()) {
	// An object without pointers could share its memory with one that lives on.
	runtime.AddCleanup(new(*byte), func(f func()) { f() }, f)
}
