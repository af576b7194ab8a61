//go:build !linux

package ns3

import "syscall"

// childAttributes keeps Ctrl-C from the bridge, since we end a run in our own order. If we die, the
// bridge ends on finding its socket closed.
func childAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
