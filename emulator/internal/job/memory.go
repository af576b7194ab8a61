package job

import (
	"fmt"
	"os"
	"strings"
)

// PeakBytes returns this process's peak resident memory, or 0 if it is not known.
// Getrusage would include the parent's.
func PeakBytes() int {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes int
	_, _ = fmt.Sscan(rest, &kilobytes) // unknown stays 0
	return kilobytes << 10
}
