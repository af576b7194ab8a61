package ns3

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"
)

// mailbox passes messages to and from a lockstep bridge through shared memory, strictly turn about.
// A round trip over a socket costs about as much as ns-3 spends on a frame.
//
// The sender fills a box and sets its length. The receiver spins on that for a while, then sets
// asleep and reads one byte from the socket, which whoever clears asleep for it must write. A message
// too long for its box follows on the socket. A slow sender may ring for a message that has already
// been taken, so a receiver can wake to an empty box. scripts/ns3/src/transport.h is the other half.
type mailbox struct {
	memory  []byte
	out, in *box
	socket  *os.File
	// unread is the rest of the message in the box, and onSocket that of a long one.
	unread   []byte
	onSocket int

	// Spinning pays only while both sides have a processor. When it keeps failing, both rest from it
	// for some turns, more each time.
	misses, rest, nextRest int
}

type box struct {
	length, asleep atomic.Uint32
	spin           atomic.Uint32 // nanoseconds; we set it for the bridge
	data           [1<<16 - 12]byte
}

const (
	// ourSpin covers nearly all of ns-3's turns, and theirSpin nearly all of the nodes'.
	ourSpin   = time.Millisecond
	theirSpin = 100 * time.Microsecond

	missesAllowed             = 16
	shortestRest, longestRest = 64, 16384
)

// openMailboxes counts the lockstep runs of this process, which need two processors each to spin.
var openMailboxes atomic.Int32

// newMailbox returns a mailbox without its socket, and the file for the bridge to map.
func newMailbox() (*mailbox, *os.File, error) {
	file, err := os.CreateTemp("/dev/shm", "meshemu")
	if err != nil {
		file, err = os.CreateTemp("", "meshemu")
	}
	if err != nil {
		return nil, nil, fmt.Errorf("making memory to share with ns-3: %w", err)
	}
	const size = 2 * int(unsafe.Sizeof(box{}))
	m := &mailbox{nextRest: shortestRest}
	_, err = file.Write(make([]byte, size)) // a full disk shows here, and not later as a fault
	if err = errors.Join(err, os.Remove(file.Name())); err == nil {
		m.memory, err = syscall.Mmap(int(file.Fd()), 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("making memory to share with ns-3: %w", errors.Join(err, file.Close()))
	}
	boxes := (*[2]box)(unsafe.Pointer(&m.memory[0]))
	m.out, m.in = &boxes[0], &boxes[1]
	openMailboxes.Add(1)
	return m, file, nil
}

func (m *mailbox) close() error {
	openMailboxes.Add(-1)
	return syscall.Munmap(m.memory)
}

// Write sends one message, which must not be empty.
func (m *mailbox) Write(message []byte) (int, error) {
	fits := len(message) <= len(m.out.data)
	if fits {
		copy(m.out.data[:], message)
	}
	m.out.length.Store(uint32(len(message)))
	if m.out.asleep.Swap(0) == 1 {
		if _, err := m.socket.Write([]byte{0}); err != nil {
			return 0, err
		}
	}
	if !fits {
		return m.socket.Write(message)
	}
	return len(message), nil
}

func (m *mailbox) Read(b []byte) (int, error) {
	if len(m.unread) == 0 && m.onSocket == 0 {
		if err := m.await(); err != nil {
			return 0, err
		}
		if length := int(m.in.length.Swap(0)); length > len(m.in.data) {
			m.onSocket = length
		} else {
			m.unread = m.in.data[:length]
		}
	}
	if m.onSocket > 0 {
		n, err := m.socket.Read(b[:min(len(b), m.onSocket)])
		m.onSocket -= n
		return n, err
	}
	n := copy(b, m.unread)
	m.unread = m.unread[n:]
	return n, nil
}

func (m *mailbox) await() error {
	if m.spin() {
		return nil
	}
	m.in.asleep.Store(1)
	if m.in.length.Load() != 0 && m.in.asleep.Swap(0) == 1 {
		return nil
	}
	var bell [1]byte
	_, err := io.ReadFull(m.socket, bell[:])
	return err
}

// spin reports whether a message came without our sleeping.
func (m *mailbox) spin() bool {
	if m.rest > 0 || 2*int(openMailboxes.Load()) > runtime.NumCPU() {
		m.rest = max(m.rest-1, 0)
		m.out.spin.Store(0)
		return false
	}
	m.out.spin.Store(uint32(theirSpin))
	for began := time.Now(); m.in.length.Load() == 0; {
		if time.Since(began) > ourSpin {
			m.missed()
			return false
		}
	}
	if m.misses > 0 {
		m.misses--
	} else {
		m.nextRest = shortestRest
	}
	return true
}

func (m *mailbox) missed() {
	const weight = 8 // a miss wastes about what this many hits save
	if m.misses += weight; m.misses > missesAllowed*weight {
		m.misses, m.rest, m.nextRest = missesAllowed*weight, m.nextRest, min(2*m.nextRest, longestRest)
	}
}
