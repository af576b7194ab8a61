package ns3

import "syscall"

// childAttributes keeps Ctrl-C from the bridge, since we end a run in our own order, and has the
// kernel kill it if we die.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
