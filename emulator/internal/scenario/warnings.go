package scenario

import (
	"fmt"
	"slices"
	"time"

	"meshemu/emulator/internal/layout"
	"meshemu/internal/tomlkeys"
)

// warnOfIdleTime catches a run with no traffic, and one that an argument made longer than its flows.
func (s *Scenario) warnOfIdleTime(doc *tomlkeys.Document) {
	if len(s.Flows) == 0 {
		if len(s.Apps) == 0 {
			doc.Warnf("", "there is no traffic; add a [[flow]], or set traffic.flows")
		}
		return
	}
	// drain is the quiet time at the end that lets queued packets arrive.
	const drain = 2 * time.Second
	var last time.Duration
	for i, f := range s.Flows {
		if doc.Overridden(tomlkeys.Index("flow", i) + ".stop") {
			return
		}
		last = max(last, f.Stop)
	}
	if doc.Overridden("duration") && !doc.Overridden("traffic.stop") && s.Traffic.imported == nil && s.Duration-last > 2*drain {
		doc.Warnf("duration", "the last flow still stops at %s; add --set flow.stop=%s to keep sending",
			tomlkeys.FormatTime(last), tomlkeys.FormatTime(s.Duration-drain))
	}
}

// unreachableFlows names the flows that no route can serve, if the nodes stay where they are.
func (s *Scenario) unreachableFlows() []string {
	if !s.Mobility.isStill() || len(s.Flows) == 0 {
		return nil
	}
	parts, adjacent, by := s.connectivity()
	var warnings []string
	gateways := s.Gateways()
	for i, f := range s.Flows {
		joined := func(to int) bool { return parts[f.From] == parts[to] }
		for _, to := range f.To.Receivers() {
			if to == AnyGateway && !slices.ContainsFunc(gateways, joined) {
				warnings = append(warnings, fmt.Sprintf("flow %d: no path joins node %d to a gateway %s", i, f.From, by))
			} else if to != AnyGateway && f.Path == nil && !joined(to) {
				warnings = append(warnings, fmt.Sprintf("flow %d: no path joins node %d to node %d %s", i, f.From, to, by))
			}
		}
		for hop := 1; hop < len(f.Path); hop++ {
			if a, b := f.Path[hop-1], f.Path[hop]; !adjacent(a, b) {
				warnings = append(warnings, fmt.Sprintf("flow %d: its path goes from node %d to node %d, which are not neighbours %s", i, a, b, by))
				break
			}
		}
	}
	const shown = 5
	if more := len(warnings) - shown; more > 1 {
		warnings = append(warnings[:shown], fmt.Sprintf("%d more flows have no path", more))
	}
	return warnings
}

// connectivity labels the connected parts of the network, tells neighbours, and says by what rule.
func (s *Scenario) connectivity() (parts []int, adjacent func(a, b int) bool, by string) {
	if s.Topology.Kind == linksKind {
		g := s.Topology.graph()
		return g.Parts(), func(a, b int) bool { return slices.Contains(g[a], b) }, "in the topology's links"
	}
	points, reach := s.place(), s.Radio.Range
	by = fmt.Sprintf("at a radio.range of %g m", reach)
	if s.Topology.Kind == randomKind && !s.Topology.Connected {
		by += "; topology.connected = true builds a connected placement"
	}
	return layout.Parts(points, reach), func(a, b int) bool { return points[a].Within(reach, points[b]) }, by
}
