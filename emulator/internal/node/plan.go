package node

import (
	"slices"

	"meshemu/emulator/internal/scenario"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// Plan is one node's share of a scenario.
type Plan struct {
	Seed     uint64
	Protocol string
	Config   protocols.Config
	// Traffic has, by flow number, the flows that start or end here.
	Traffic map[int]scenario.Flow
	Events  []scenario.Event
}

// Plans divides a scenario among its nodes.
func Plans(s *scenario.Scenario) []Plan {
	plans := make([]Plan, s.NodeCount())
	for n := range plans {
		plans[n] = Plan{Seed: s.Seed, Protocol: s.Protocol.Name, Traffic: map[int]scenario.Flow{},
			Config: protocols.Config{Self: wire.Node(n), Queue: s.Protocol.Queue, BitRate: s.BitRate(), Options: s.Options}}
	}
	for id, f := range s.Flows {
		flow := protocols.Flow{ID: id, From: wire.Node(f.From), To: wire.Node(f.To)}
		for _, n := range f.Path {
			flow.Path = append(flow.Path, wire.Node(n))
		}
		involved := append([]int{f.From, f.To}, f.Path...)
		slices.Sort(involved)
		for _, n := range slices.Compact(involved) {
			plans[n].Config.Flows = append(plans[n].Config.Flows, flow)
		}
		plans[f.From].Traffic[id], plans[f.To].Traffic[id] = f, f
	}
	for _, e := range s.Events {
		plans[e.Node].Events = append(plans[e.Node].Events, e)
	}
	return plans
}
