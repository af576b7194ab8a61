package results

import (
	"cmp"
	"math"

	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/node"
	"meshemu/emulator/internal/scenario"
)

// addLinkLoad works out how the load was spread over nodes, links and time.
func (r *Result) addLinkLoad(s *scenario.Scenario, outcome job.Outcome) {
	interval := float64(s.Duration) / node.Intervals
	r.QueueIntervalS, r.Links, r.AvalancheSizes = interval/1e9, listLinks(s, outcome.Nodes, r.DurationS), map[int]int{}
	r.BandwidthBps = share(8*float64(r.Transmissions.Bytes), r.DurationS)

	var nodeLoad, linkUse moments
	links, neighbours := 2*s.LinkCount(), s.Neighbours().Are
	for _, link := range r.Links {
		linkUse.add(float64(link.Use))
		if link.To < 0 || link.To >= len(outcome.Nodes) || !neighbours(link.From, link.To) {
			links++
		}
	}
	episodes := map[uint64]int{}
	for n, stats := range outcome.Nodes {
		nodeLoad.add(float64(stats.Transmissions.Data))
		r.Nodes[n].Queue = make([]float64, 0, node.Intervals)
		areas := cmp.Or(stats.History.Queue, new([node.Intervals]float64)) // a node that died has told none
		for _, area := range areas[:int(float64(outcome.Reached)/interval+1e-6)] {
			r.Nodes[n].Queue = append(r.Nodes[n].Queue, math.Round(100*area/interval)/100)
		}
		for episode, marks := range stats.History.Episodes {
			episodes[episode] += marks
		}
		if stats.Attached {
			r.Assignment = notNil(r.Assignment)
			r.Assignment[n] = int(stats.Station)
		}
	}
	for _, size := range episodes {
		r.AvalancheSizes[size]++
	}
	r.Fairness = Measure(nodeLoad.sum * nodeLoad.sum / (float64(s.PresentNodes()) * nodeLoad.squares))
	// Idle links count, or piling all traffic on a few would look like balance.
	mean := linkUse.sum / float64(links)
	r.LinkUseVariance = Measure(max(linkUse.squares/float64(links)-mean*mean, 0))
}

type moments struct{ sum, squares float64 }

func (m *moments) add(x float64) {
	m.sum += x
	m.squares += x * x
}
