package live

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"runtime/debug"
	"strconv"

	"golang.org/x/sys/unix"

	"meshemu/emulator/internal/capture"
	"meshemu/protocols/wire"
	"meshemu/tapbridge"
)

const (
	// nodeName is argv[0] of a node process. Its one argument is the node's number.
	nodeName = "meshemu-node"
	tapName  = "mesh0"
)

// ServeIfNode returns at once unless this process was started as a node. Then it is that node, and exits.
func ServeIfNode() {
	if len(os.Args) != 2 || os.Args[0] != nodeName {
		return
	}
	if err := serve(os.Args[1]); err != nil && !errors.Is(err, io.EOF) {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve(number string) error {
	// A node's live heap is tiny, and there may be hundreds of nodes.
	debug.SetGCPercent(25)
	yieldToBridge()
	self, err := strconv.ParseUint(number, 10, 16)
	if err != nil {
		return err
	}
	parent, err := tapbridge.Parent()
	if err != nil {
		return err
	}
	port, err := plugIn(parent, wire.Node(self))
	if err != nil {
		return err
	}

	orders, reports := gob.NewDecoder(parent), gob.NewEncoder(parent)
	var s setup
	if err := orders.Decode(&s); err != nil {
		return err
	}
	plan, err := s.plan()
	if err != nil {
		return err
	}
	file, err := capture.Node(s.PcapDir, int(self))
	if err != nil {
		return err
	}
	l, err := newLoop(plan, port, file, reports.Encode)
	if err != nil {
		return err
	}
	if err := reports.Encode(report{}); err != nil {
		return err
	}
	if err := orders.Decode(&l.start); err != nil {
		return err
	}
	raw, err := parent.SyscallConn()
	if err != nil {
		return err
	}
	var runErr error
	err = raw.Control(func(fd uintptr) { runErr = l.run(int(fd)) })
	return errors.Join(err, runErr)
}

// plugIn makes the node's TAP device, attaches to its interface, and gives the parent its other side.
func plugIn(parent *net.UnixConn, self wire.Node) (*tapbridge.Port, error) {
	mac := self.MAC()
	tap, err := tapbridge.CreateTAP(tapName, mac[:], wire.MTU)
	if err != nil {
		return nil, err
	}
	port, err := tapbridge.Attach(tapName)
	if err != nil {
		return nil, err
	}
	return port, errors.Join(tapbridge.SendFile(parent, tap), tap.Close())
}

// yieldToBridge keeps this process from taking the processor off ns-3 whenever ns-3 wakes it with a
// frame. That halves the lag, and needs no privilege.
func yieldToBridge() {
	threads, _ := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		id, _ := strconv.Atoi(thread.Name())
		_ = unix.SchedSetAttr(id, &unix.SchedAttr{Policy: unix.SCHED_BATCH}, 0) // the run measures its lag either way
	}
}
