package memory

import (
	"fmt"
	"os"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A refusal costs only speed.
func preferHugePages(b []byte) { _ = unix.Madvise(b, unix.MADV_HUGEPAGE) }

// HurryStartup asks for huge pages for the variables that packages are about to fill. gopacket's tables
// would otherwise take 1,400 page faults, and a fifth of the program's start.
func HurryStartup() {
	maps, _ := os.ReadFile("/proc/self/maps")
	variable := uintptr(unsafe.Pointer(&headroom)) // any that starts at zero lies in the same mapping
	for line := range strings.Lines(string(maps)) {
		var m mapping
		if _, err := fmt.Sscanf(line, "%x-%x", &m.start, &m.end); err == nil && m.start <= variable && variable < m.end {
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, m.start, m.end-m.start, unix.MADV_HUGEPAGE)
			return
		}
	}
}
