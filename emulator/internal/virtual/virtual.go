// Package virtual runs a job in virtual time, with all nodes in this process, over any channel.
//
// The channel and the nodes take turns. The channel runs up to the nodes' next timer, or a little
// past its first report. A node hears of a report channel.Latency later, so the nodes can then run
// that much further than the channel has, and nothing can arrive late.
package virtual

import (
	"context"
	"time"

	"meshemu/channel"
	"meshemu/emulator/internal/capture"
	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/node"
	"meshemu/internal/driver"
	"meshemu/internal/prefetch"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

type run struct {
	channel  channel.Channel
	agenda   node.Agenda
	radios   []radio
	captures []*capture.File
	end      time.Duration
	crowded  bool // says that prefetching is worthwhile
}

// radio joins a node to the channel.
type radio struct {
	run  *run
	id   int
	node *node.Node
	// offAt is its last switch-off. A status from before then may still be on its way to the node.
	offAt time.Duration
}

func (r *radio) Send(frame []byte) { r.run.channel.Send(r.run.agenda.Now(), r.id, frame) }

func (r *radio) Power(on bool) {
	r.run.channel.Power(r.run.agenda.Now(), r.id, on)
	if !on {
		r.offAt = r.run.agenda.Now()
	}
}

// Run runs a job on the channel that open makes. An error means that it could not start; what goes
// wrong later is a fault in the outcome. Cancelling ctx ends it early.
func Run(ctx context.Context, open func(channel.Config) (channel.Channel, error), j job.Job) (job.Outcome, error) {
	air, err := capture.Air(j.PcapDir)
	if err != nil {
		return job.Outcome{}, err
	}
	r := &run{end: j.Scenario.Duration, captures: []*capture.File{air}, crowded: j.Scenario.NodeCount() >= prefetch.Worthwhile}
	if err := r.makeNodes(j); err != nil {
		return job.Outcome{}, err
	}
	config := j.Channel
	config.Air = air.Transmissions(config.Radio)
	if r.channel, err = open(config); err != nil {
		return job.Outcome{}, err
	}
	defer r.channel.Close() //nolint:errcheck // it has given all that it had
	if process, ok := r.channel.(interface{ ShareProcessor() (release func()) }); ok {
		defer process.ShareProcessor()()
	}

	var outcome job.Outcome
	const showEvery, checkEvery = 256, 16 // turns
	for turn := uint(0); outcome.Reached < r.end && err == nil && (turn%checkEvery != 0 || ctx.Err() == nil); turn++ {
		if turn%showEvery == 0 {
			j.Progress(outcome.Reached)
		}
		err = r.takeTurns(&outcome.Reached)
	}
	for _, radio := range r.radios {
		radio.node.Finish(outcome.Reached)
		outcome.Nodes = append(outcome.Nodes, radio.node.Stats())
	}
	for _, file := range r.captures {
		if flushErr := file.Flush(); err == nil {
			err = flushErr
		}
	}
	if err != nil {
		outcome.Faults = []string{err.Error()}
	}
	return outcome, nil
}

func (r *run) makeNodes(j job.Job) error {
	r.radios = make([]radio, j.Scenario.NodeCount())
	for n, plan := range j.Plans() {
		file, err := capture.Node(j.PcapDir, n)
		if err != nil {
			return err
		}
		r.captures = append(r.captures, file)
		r.radios[n] = radio{run: r, id: n}
		if r.radios[n].node, err = node.New(plan, &r.agenda, &r.radios[n], j.Ledger.Record, file); err != nil {
			return err
		}
	}
	return nil
}

// takeTurns lets the channel run and then the nodes, and moves reached on.
func (r *run) takeTurns(reached *time.Duration) error {
	now, reports, err := r.channel.Advance(min(r.agenda.Next(), r.end))
	if err != nil {
		return err
	}
	if *reached = now; r.crowded {
		r.prefetch(reports)
	}
	for i := range reports {
		report := &reports[i]
		if r.agenda.Next() <= report.At+channel.Latency {
			r.runTimers(report.At + channel.Latency)
		}
		r.agenda.MoveTo(report.At + channel.Latency)
		switch radio := &r.radios[report.Node]; {
		case report.Frame != nil:
			radio.node.Receive(report.Frame, report.Watts)
		case report.At <= radio.offAt:
		case report.Failed:
			radio.node.Done(protocols.Failed, driver.Attempts{Tries: report.Tries, Rate: report.Rate})
		default:
			radio.node.Done(protocols.Sent, driver.Attempts{Tries: report.Tries, Rate: report.Rate})
		}
	}
	if r.agenda.Next() <= now+channel.Latency {
		r.runTimers(now + channel.Latency)
	}
	return nil
}

// prefetch has all nodes that are about to get a report wait for memory together.
func (r *run) prefetch(reports []channel.Report) {
	for depth := range node.PrefetchDepth {
		for i := range reports {
			if report := &reports[i]; report.Frame == nil || len(report.Frame) >= wire.EthernetLen {
				r.radios[report.Node].node.Prefetch(report.Frame, depth)
			}
		}
	}
}

func (r *run) runTimers(upTo time.Duration) {
	for upTo = min(upTo, r.end-1); r.agenda.Next() <= upTo; {
		if r.crowded {
			r.agenda.Prefetch()
		}
		r.agenda.Fire()
	}
}
