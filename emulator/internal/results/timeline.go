package results

import (
	"iter"
	"math"
	"time"

	"meshemu/emulator/internal/histogram"
	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/node"
	"meshemu/internal/timelinefile"
)

// timeline is timeline.json as a run builds it.
type timeline struct {
	timelinefile.Timeline
	// links has each node's rows of Links, which stay packed until they are written.
	links []iter.Seq[node.LinkUse]
}

func newTimeline(j job.Job, outcome job.Outcome, delay *histogram.Histogram) *timeline {
	s := j.Scenario
	t := &timeline{Timeline: timelinefile.Timeline{
		Format: timelinefile.Format, IntervalS: s.Duration.Seconds() / node.Intervals, Gateways: append([]int{}, s.Gateways()...),
		Edges: [][2]int{}, Links: [][5]int{}, Marks: map[string][][3]int{}, Events: [][3]float64{}, DelayMs: []float64{},
	}}
	t.addEdges(s, j.Channel)
	t.addFlows(s, j.Ledger, outcome.Reached)
	for _, track := range j.Channel.Tracks {
		places := make([][2]float64, 1)
		if len(track) > 1 {
			places = make([][2]float64, node.Intervals+1)
		}
		for i := range places {
			x, y := track.Position(s.Duration * time.Duration(i) / node.Intervals)
			places[i] = [2]float64{math.Round(100*x) / 100, math.Round(100*y) / 100}
		}
		t.Positions = append(t.Positions, places)
	}
	for n, stats := range outcome.Nodes {
		t.links = append(t.links, stats.History.AllLinks())
		for _, mark := range stats.History.Marks {
			t.Marks[mark.Name] = append(t.Marks[mark.Name], [3]int{mark.Interval, n, mark.Count})
		}
	}
	for _, e := range s.Events {
		row := [3]float64{e.At.Seconds(), float64(e.Node)}
		if e.Action == "up" {
			row[2] = 1
		}
		t.Events = append(t.Events, row)
	}
	if delay.N > 0 {
		shares := make([]float64, 100)
		for i := range shares {
			shares[i] = float64(i+1) / 100
		}
		t.DelayMs = delay.QuantilesMs(shares...)
	}
	return t
}
