package memory

import (
	"os"
	"runtime/debug"
)

// ballast is never touched, so it takes addresses and no memory. The collector counts it as live data.
var ballast []byte

// Tune sets the heap up for speed. It does nothing if memory is short, or GOGC or GOMEMLIMIT is set.
// It affects the whole process, so it is for a program's main function alone.
//
// It lets 16 MB more garbage gather between collections. A small run has so little live data that it would
// otherwise spend a fifth of its time collecting. And it asks for huge pages, which Go does not.
// They save up to a fifth of the time of a run that keeps many packets.
func Tune() {
	const headroom, huge, plenty = 16 << 20, 256 << 20, 2 << 30
	if Available().Bytes < plenty || os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" || ballast != nil {
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	ballast = make([]byte, headroom)
	// The first collection frees these addresses, and the heap then grows into them.
	preferHugePages(make([]byte, huge))
}
