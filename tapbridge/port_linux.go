package tapbridge

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Monotonic reads CLOCK_MONOTONIC, the clock that all the processes of a run share.
func Monotonic() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // cannot fail for this clock
	return time.Duration(now.Nano())
}

// Port is a packet socket on a network interface. It sees all frames, whoever they are for.
type Port struct {
	fd      int
	frame   []byte
	control []byte
}

// Attach opens a port on the named interface.
func Attach(name string) (*Port, error) {
	link, err := net.InterfaceByName(name)
	if err != nil {
		return nil, fmt.Errorf("interface %s: %w", name, err)
	}
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return nil, fmt.Errorf("opening a packet socket, which needs CAP_NET_RAW: %w", err)
	}
	// Only root may go past the system's limit; anyone else gets that limit.
	const backlog = 4 << 20
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, backlog) != nil {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, backlog)
	}
	everything := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	if err := errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1),
		unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: everything, Ifindex: link.Index}),
	); err != nil {
		return nil, errors.Join(fmt.Errorf("attaching to %s: %w", name, err), unix.Close(fd))
	}
	const largestFrame = 1 << 16
	return &Port{fd, make([]byte, largestFrame), make([]byte, unix.CmsgSpace(int(unsafe.Sizeof(unix.Timespec{}))))}, nil
}

// Fd returns the socket's descriptor, to poll.
func (p *Port) Fd() int { return p.fd }

// Read returns the next frame and how long it has waited, or nil if there is none.
// The frame is valid until the next call.
func (p *Port) Read() (frame []byte, waited time.Duration, err error) {
	n, controlLen, _, _, err := unix.Recvmsg(p.fd, p.frame, p.control, 0)
	if errors.Is(err, unix.EAGAIN) {
		return nil, 0, nil
	}
	if err != nil {
		return nil, 0, fmt.Errorf("reading the TAP device: %w", err)
	}
	if controlLen == len(p.control) {
		arrival := (*unix.Timespec)(unsafe.Pointer(&p.control[unix.CmsgLen(0)]))
		waited = max(time.Since(time.Unix(arrival.Unix())), 0)
	}
	return p.frame[:n], waited, nil
}

// Write sends a frame.
func (p *Port) Write(frame []byte) error {
	if _, err := unix.Write(p.fd, frame); err != nil {
		return fmt.Errorf("writing to the TAP device: %w", err)
	}
	return nil
}

// Lost returns how many frames the kernel has dropped for lack of room since the last call.
func (p *Port) Lost() (int, error) {
	stats, err := unix.GetsockoptTpacketStats(p.fd, unix.SOL_PACKET, unix.PACKET_STATISTICS)
	if err != nil {
		return 0, err
	}
	return int(stats.Drops), nil
}

// Close closes the socket.
func (p *Port) Close() error { return unix.Close(p.fd) }
