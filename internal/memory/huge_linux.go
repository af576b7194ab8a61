package memory

import "syscall"

// A refusal costs only speed.
func preferHugePages(b []byte) { _ = syscall.Madvise(b, syscall.MADV_HUGEPAGE) }
