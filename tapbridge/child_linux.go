package tapbridge

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// parentFd is where a child finds the socket to its parent.
const parentFd = 3

// Spawn starts cmd in a network namespace of its own and returns a socket to it, which the child
// gets from Parent. The child is killed if this process dies, and does not see its Ctrl-C.
func Spawn(cmd *exec.Cmd) (*net.UnixConn, error) {
	conn, theirs, err := SocketPair()
	if err != nil {
		return nil, err
	}
	defer theirs.Close() //nolint:errcheck // the child has its own copy
	cmd.ExtraFiles = []*os.File{theirs}
	cmd.SysProcAttr = isolation()
	if err := cmd.Start(); err != nil {
		_ = conn.Close()
		return nil, explainSpawn(err)
	}
	return conn, nil
}

// SocketPair returns the two ends of a socket, the second to be given to another process.
func SocketPair() (*net.UnixConn, *os.File, error) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, nil, fmt.Errorf("making a socket for a node: %w", err)
	}
	conn, err := unixConn(os.NewFile(uintptr(fds[0]), "socket"))
	if err != nil {
		return nil, nil, errors.Join(err, unix.Close(fds[1]))
	}
	return conn, os.NewFile(uintptr(fds[1]), "socket"), nil
}

// Parent returns a child's end of the socket that Spawn made.
func Parent() (*net.UnixConn, error) { return unixConn(os.NewFile(parentFd, "socket")) }

// unixConn closes the file.
func unixConn(file *os.File) (*net.UnixConn, error) {
	defer file.Close() //nolint:errcheck // FileConn makes its own copy
	conn, err := net.FileConn(file)
	if err != nil {
		return nil, err
	}
	socket, ok := conn.(*net.UnixConn)
	if !ok {
		return nil, errors.New("not a Unix socket")
	}
	return socket, nil
}

// isolation adds a user namespace, in which the child is root, unless we have root's powers anyway.
func isolation() *syscall.SysProcAttr {
	attr := &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWNET, Setpgid: true, Pdeathsig: unix.SIGKILL}
	if !privileged() {
		attr.Cloneflags |= unix.CLONE_NEWUSER
		attr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}
		attr.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}}
	}
	return attr
}

// privileged is false for the root of an ordinary container, too.
func privileged() bool {
	const needed = 1<<unix.CAP_SYS_ADMIN | 1<<unix.CAP_NET_ADMIN | 1<<unix.CAP_NET_RAW
	var data [2]unix.CapUserData
	err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &data[0])
	return err == nil && os.Geteuid() == 0 && data[0].Effective&needed == needed
}

func explainSpawn(err error) error {
	if errors.Is(err, unix.EPERM) || errors.Is(err, unix.ENOSPC) {
		return fmt.Errorf("the system refuses a new network namespace (%w): run with sudo, or allow user "+
			"namespaces (sysctl user.max_user_namespaces); a container needs --cap-add SYS_ADMIN,NET_ADMIN", err)
	}
	return fmt.Errorf("starting a node: %w", err)
}

// SendFile passes an open file to the other end of a socket.
func SendFile(conn *net.UnixConn, file *os.File) error {
	_, _, err := conn.WriteMsgUnix([]byte{0}, unix.UnixRights(int(file.Fd())), nil)
	return err
}

// ReceiveSocket is ReceiveFile for a socket.
func ReceiveSocket(conn *net.UnixConn) (*net.UnixConn, error) {
	file, err := ReceiveFile(conn)
	if err != nil {
		return nil, err
	}
	return unixConn(file)
}

// ReceiveFile takes the file that SendFile passed. It returns io.EOF if the other end has closed.
func ReceiveFile(conn *net.UnixConn) (*os.File, error) {
	control := make([]byte, unix.CmsgSpace(4))
	got, n, _, _, err := conn.ReadMsgUnix(make([]byte, 1), control)
	if err != nil || got == 0 {
		return nil, cmp.Or(err, io.EOF)
	}
	messages, err := unix.ParseSocketControlMessage(control[:n])
	if err != nil || len(messages) != 1 {
		return nil, errors.New("no file came; is the limit of open files (ulimit -n) too low?")
	}
	fds, err := unix.ParseUnixRights(&messages[0])
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fds[0]), "passed"), nil
}
