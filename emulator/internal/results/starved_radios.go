package results

import (
	"fmt"
	"time"

	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/node"
	"meshemu/emulator/internal/scenario"
)

// mostIdle is the share of a radio's time that our lag may waste without a warning.
const mostIdle = 0.05

// starvedRadios warns of a lag that max_lag allows, but that kept a radio waiting for frames which its
// node had. It also records the measurement.
func (r *Result) starvedRadios(j job.Job, nodes []node.Stats) []string {
	worst := 0
	for n := range nodes {
		if idle := r.idleShare(n, &nodes[n]); idle > r.Timing.RadioIdle {
			worst, r.Timing.RadioIdle = n, idle
		}
	}
	if r.Timing.RadioIdle <= mostIdle {
		return nil
	}
	otherwise := "or in mode lockstep"
	if len(j.Scenario.Apps) > 0 {
		otherwise = "and slow the programs alike, since they keep the wall clock"
	} else if len(j.Scenario.Running(scenario.Kernel)) > 0 {
		otherwise = "which does not slow the timers of Linux"
	}
	return []string{fmt.Sprintf("lag kept the radio of node %d waiting for %.0f%% of the time although the node had a backlog, "+
		"so throughput reads low: check with --slowdown %g, %s",
		worst, 100*r.Timing.RadioIdle, suggestSlowdown(j.Slowdown, r.Timing.RadioIdle/mostIdle), otherwise)}
}

// idleShare is the part of the time in which a node sent data that its radio waited for it. A wait
// costs nothing but delay if the node catches up, so it counts only where the queue overflowed, or
// where the backlog lasted, as that of TCP does.
func (r *Result) idleShare(n int, stats *node.Stats) float64 {
	if stats.Pace.Starved == 0 {
		return 0
	}
	intervals := map[int]bool{}
	for use := range stats.History.AllLinks() {
		intervals[int(use.Interval)] = true
	}
	sending := max(time.Duration(float64(len(intervals))*r.QueueIntervalS*1e9), stats.Pace.Backlogged)
	overflows := r.Nodes[n].Drops["queue_full"] + stats.Counters[node.CountDropped+"queue_full"]
	if sending == 0 || overflows == 0 && stats.Pace.Backlogged < sending/2 {
		return 0
	}
	return min(float64(stats.Pace.Starved)/float64(sending), 1)
}
