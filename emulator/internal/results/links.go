package results

import (
	"cmp"
	"math"
	"slices"

	"meshemu/emulator/internal/node"
	"meshemu/emulator/internal/scenario"
)

// listLinks returns the links that carried data in a run of so many seconds, in order of their ends.
func listLinks(s *scenario.Scenario, nodes []node.Stats, seconds float64) []LinkResult {
	// A long run of moving nodes has so many that a list which grew to their number would raise the peak of memory.
	var own []LinkResult
	count := 0
	for n := range nodes {
		own = sumLinks(own, n, &nodes[n].History)
		count += len(own)
	}
	links := make([]LinkResult, 0, count)
	for n := range nodes {
		own = sumLinks(own, n, &nodes[n].History)
		qualities := nodes[n].Quality.List()
		for _, link := range own {
			link.addSent(s, qualities)
			link.Use = share(8*link.Bytes, seconds*link.usedRate(s, qualities))
			links = append(links, link)
		}
	}
	// A topology of links has no signal strengths but those that we make up for it.
	if s.HasDistances() {
		addSignals(links, nodes)
	}
	return links
}

// sumLinks adds up one node's use of each link over the run. It overwrites room.
func sumLinks(room []LinkResult, from int, history *node.History) []LinkResult {
	links := room[:0]
	for use := range history.AllLinks() {
		i, found := findLink(links, from, int(use.To))
		if !found {
			links = slices.Insert(links, i, LinkResult{From: from, To: int(use.To), SignalDBm: Measure(math.NaN())})
		}
		links[i].Frames += int(use.Frames)
		links[i].Coded += int(use.Coded)
		links[i].Bytes += use.Bytes
	}
	return links
}

func findLink(links []LinkResult, from, to int) (int, bool) {
	return slices.BinarySearchFunc(links, to, func(l LinkResult, to int) int { return cmp.Or(l.From-from, l.To-to) })
}

// addSent fills in what the sender's radio has told.
func (l *LinkResult) addSent(s *scenario.Scenario, sender []node.Quality) {
	var sent node.Quality
	if i, found := slices.BinarySearchFunc(sender, l.To, func(q node.Quality, to int) int { return q.Neighbour - to }); found {
		sent = sender[i]
	}
	l.Retries = share(sent.Tries-sent.Sent, sent.Sent)
	l.RateBps = Measure(math.Round(float64(share(sent.Bits, sent.Seconds))))
	if l.To == node.Everyone {
		l.RateBps, l.Retries = Measure(s.Radio.BasicRate), 0
	}
}

// addSignals fills in what the receivers' radios have told.
func addSignals(links []LinkResult, nodes []node.Stats) {
	for n := range nodes {
		for _, heard := range nodes[n].Quality.List() {
			if i, found := findLink(links, heard.Neighbour, n); found {
				links[i].SignalDBm = share(heard.DBm, float64(heard.Heard))
			}
		}
	}
}

// usedRate is the rate of which a link's use is a share. Under rate control a link may have none of
// its own, if all its packets rode in coded frames to others, or no RTS was answered.
func (l *LinkResult) usedRate(s *scenario.Scenario, sender []node.Quality) float64 {
	switch {
	case s.Radio.Rate.Control == "":
		return float64(s.BitRate())
	case l.RateBps > 0:
		return float64(l.RateBps)
	}
	var bits, seconds float64
	for _, q := range sender {
		bits, seconds = bits+q.Bits, seconds+q.Seconds
	}
	if seconds == 0 {
		return float64(s.Radio.BasicRate)
	}
	return bits / seconds
}
