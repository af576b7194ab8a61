package ns3

import (
	"io"
	"os"
	"runtime"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// In lockstep the nodes and the bridge hand over to each other up to twice for every frame, and this
// file makes that cheap.

// hurry has the pipes bypass Go's scheduler, which would pass our place to another thread at every wait.
func (p *process) hurry() {
	if unix.SetNonblock(int(p.orders.Fd()), true) == nil {
		p.to = rawPipe{p.orders, int(p.orders.Fd())}
		p.in.Reset(rawPipe{p.reports, int(p.reports.Fd())})
	}
}

type rawPipe struct {
	file *os.File
	fd   int
}

// Read holds up the runtime, with its collector and our watchdog, only until that sends a signal
// or a short time is up. The rest of a long wait is an ordinary one.
func (r rawPipe) Read(b []byte) (int, error) {
	input, limit := unix.PollFd{Fd: int32(r.fd), Events: unix.POLLIN}, unix.NsecToTimespec(int64(20*time.Millisecond))
	if ready, _, _ := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&input)), 1, uintptr(unsafe.Pointer(&limit)), 0, 0, 0); ready != 1 {
		return r.file.Read(b)
	}
	n, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(r.fd), uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)))
	switch {
	case errno != 0:
		return 0, errno
	case n == 0:
		return 0, io.EOF
	}
	return int(n), nil
}

// Write is for a pipe that does not block.
func (r rawPipe) Write(b []byte) (done int, err error) {
	for done < len(b) {
		n, _, errno := unix.RawSyscall(unix.SYS_WRITE, uintptr(r.fd), uintptr(unsafe.Pointer(&b[done])), uintptr(len(b)-done))
		switch errno {
		case 0:
			done += int(n)
		case unix.EAGAIN, unix.EINTR:
			_, _ = unix.Poll([]unix.PollFd{{Fd: int32(r.fd), Events: unix.POLLOUT}}, -1) // the next write tells
		default:
			return done, errno
		}
	}
	return done, nil
}

// seat is the processor that a thread of ours shares with its bridge. Now and then the thread is
// let go for one turn, and the bridge follows it to wherever Linux has woken it. Runs that began on
// one processor thus spread over the idle ones, without knowing of each other.
//
// A call that Linux refuses costs only speed, so none is checked.
type seat struct {
	bridge  int // its process, or 0 while the seat is not taken
	allowed unix.CPUSet
	turns   int
}

// seatTurns is about a tenth of a second.
const seatTurns = 512

func (s *seat) take(bridge int) (release func()) {
	runtime.LockOSThread()
	if unix.SchedGetaffinity(0, &s.allowed) == nil && s.allowed.Count() > 1 {
		s.bridge, s.turns = bridge, 0
	}
	return func() {
		if s.bridge != 0 {
			s.confine(&s.allowed)
			s.bridge = 0
		}
		runtime.UnlockOSThread()
	}
}

func (s *seat) turn() {
	if s.bridge == 0 {
		return
	}
	switch s.turns++; s.turns % seatTurns {
	case 0:
		_ = unix.SchedSetaffinity(0, &s.allowed)
	case 1:
		var processor uint32
		_, _, _ = unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&processor)), 0, 0)
		var only unix.CPUSet
		only.Set(int(processor))
		s.confine(&only)
	}
}

func (s *seat) confine(to *unix.CPUSet) {
	_ = unix.SchedSetaffinity(0, to)
	_ = unix.SchedSetaffinity(s.bridge, to)
}
