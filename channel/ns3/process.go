package ns3

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"meshemu/channel"
)

// patience is how long the bridge may be silent while an answer is due. In lockstep it answers by the
// nodes' next packet or timer, and in real time ten times a second, so a working one never comes near this.
var patience = 15 * time.Second

// grace is how long a bridge may go on once its run is cancelled.
const grace = 2 * time.Second

// process is a running bridge.
type process struct {
	cmd *exec.Cmd
	// orders and reports are the pipes to and from it.
	orders, reports *os.File
	in              *bufio.Reader
	to              io.Writer
	out             []byte
	last            record
	air             func(channel.Transmission)
	words           tail
	guest           *guest // nil unless the scenario has an [ns3] table

	// waits is odd while we wait for the bridge, and rises with every wait.
	waits  atomic.Uint64
	hung   atomic.Bool
	exited chan struct{}
}

// start runs the bridge and waits until it has built the network. The bridge inherits files from
// descriptor 5 on. Cancelling ctx ends the wait, but has no effect later.
func (b Bridge) start(ctx context.Context, config channel.Config, files []*os.File) (*process, error) {
	if err := b.carries(config.Radio); err != nil {
		return nil, err
	}
	path, err := b.program(ctx, config)
	if err != nil {
		return nil, err
	}
	p := &process{cmd: exec.Command(path), air: config.Air, exited: make(chan struct{})}
	theirs, err := p.makePipes()
	if err != nil {
		return nil, fmt.Errorf("making pipes for the ns-3 bridge: %w", err)
	}
	p.cmd.Env = environment()
	p.cmd.ExtraFiles = append(theirs[:], files...)
	p.cmd.Stdout, p.cmd.Stderr = &p.words, &p.words
	p.cmd.SysProcAttr = childAttributes()
	p.cmd.WaitDelay = time.Second
	limit, write := patience, describe
	if b.runsScript() {
		write = describeRun
	}
	if b.session != nil {
		limit = b.session.Patience
		p.guest, err = b.host(ctx, p.cmd, len(config.Tracks))
	}
	if err == nil {
		err = p.launch()
	}
	_, _ = theirs[0].Close(), theirs[1].Close()
	if err != nil {
		_, _ = p.orders.Close(), p.reports.Close()
		return nil, err
	}
	// Building the network is the one long silence, and grows with its size.
	const buildPerNode = 10 * time.Millisecond
	go p.watch(limit + time.Duration(len(config.Tracks))*buildPerNode)

	defer context.AfterFunc(ctx, p.kill)()
	p.queue(record{kind: kindConfig, body: write(config)})
	if err = p.flush(); err == nil {
		_, err = p.next()
	}
	if err == nil && p.guest != nil {
		err = p.guest.lacksBaselines()
	}
	if err != nil {
		_ = p.Close()
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		return nil, err
	}
	for _, loss := range config.Losses {
		p.queue(lossRecord(loss))
	}
	for _, move := range config.Moves {
		p.queue(moveRecord(move))
	}
	return p, nil
}

func (p *process) launch() error {
	if err := p.cmd.Start(); err != nil && p.guest != nil {
		return p.guest.cannotStart(err)
	} else if err != nil {
		return fmt.Errorf("starting the ns-3 bridge: %w", err)
	}
	go func() {
		_ = p.cmd.Wait() // ProcessState has the outcome
		if p.guest != nil {
			_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) // whatever a script has started
		}
		close(p.exited)
	}()
	return nil
}

// makePipes returns the bridge's ends. Two pipes cost less than one socket, whose reader is also
// woken whenever the other side reads.
func (p *process) makePipes() (theirs [2]*os.File, err error) {
	if theirs[0], p.orders, err = blockingPipe(); err != nil {
		return theirs, err
	}
	if p.reports, theirs[1], err = blockingPipe(); err != nil {
		return theirs, errors.Join(err, theirs[0].Close(), p.orders.Close())
	}
	p.to, p.in = p.orders, bufio.NewReaderSize(p.reports, 1<<16)
	return theirs, nil
}

// blockingPipe is os.Pipe without Go's poller, which would wake a thread of its own at every turn.
func blockingPipe() (r, w *os.File, err error) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	var fds [2]int
	if err := syscall.Pipe(fds[:]); err != nil {
		return nil, nil, err
	}
	syscall.CloseOnExec(fds[0])
	syscall.CloseOnExec(fds[1])
	return os.NewFile(uintptr(fds[0]), "bridge"), os.NewFile(uintptr(fds[1]), "bridge"), nil
}

// watch kills a bridge that keeps us waiting. It counts ticks rather than time, so that suspending
// the whole run does not look like a hang.
func (p *process) watch(limit time.Duration) {
	const ticks = 10
	ticker := time.NewTicker(limit / ticks)
	defer ticker.Stop()
	var seen uint64
	for silent := 0; silent < ticks; {
		select {
		case <-p.exited:
			return
		case <-ticker.C:
		}
		silent++
		if now := p.waits.Load(); now != seen || now%2 == 0 {
			seen, silent = now, 0
		}
	}
	p.hung.Store(true)
	p.kill()
}

func (p *process) queue(r record) { p.out = r.appendTo(p.out) }

// Power switches a radio off or on at a time to come.
func (p *process) Power(at time.Duration, node int, on bool) {
	p.queue(record{kind: kindPower, flag: flag(on), node: node, at: at})
}

func (p *process) flush() error {
	p.waits.Add(1)
	_, err := p.to.Write(p.out)
	p.waits.Add(1)
	p.out = p.out[:0]
	if err != nil {
		return p.obituary()
	}
	return nil
}

// next returns the next record that is not for the capture. It is valid until the next call.
func (p *process) next() (*record, error) {
	for r := &p.last; ; {
		p.waits.Add(1)
		err := readRecord(p.in, r)
		p.waits.Add(1)
		if err != nil {
			return nil, p.obituary()
		}
		if r.kind != kindAir {
			return r, nil
		}
		p.air(r.transmission())
	}
}

// obituary explains a broken pipe.
func (p *process) obituary() error {
	select {
	case <-p.exited:
	case <-time.After(time.Second):
		p.kill()
		<-p.exited
	}
	if p.guest != nil {
		return p.guest.diagnose(p.cmd.ProcessState, p.hung.Load())
	}
	cause := "died (" + p.cmd.ProcessState.String() + ")"
	if p.hung.Load() {
		cause = "stopped answering and was killed"
	}
	if words := p.words.String(); words != "" {
		return fmt.Errorf("ns-3 %s; its last words:\n%s", cause, words)
	}
	return fmt.Errorf("ns-3 %s, without a word", cause)
}

func (p *process) kill() { _ = p.cmd.Process.Kill() }

// Close ends the bridge, which holds nothing that is worth waiting for unless it is a guest.
func (p *process) Close() error {
	if p.guest != nil {
		p.seeOff()
	}
	p.kill()
	<-p.exited
	_ = p.orders.Close() // seeOff may have closed it
	return p.reports.Close()
}

// tail keeps the end of a program's output.
type tail struct{ text []byte }

func (t *tail) Write(b []byte) (int, error) {
	const keep = 2000
	t.text = append(t.text, b...)
	t.text = t.text[max(len(t.text)-keep, 0):]
	return len(b), nil
}

func (t *tail) String() string { return strings.TrimSpace(string(t.text)) }
