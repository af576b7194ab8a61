package protocols

import "meshemu/protocols/wire"

// Point is a place, in metres.
type Point struct{ X, Y float64 }

// Network is the whole of a scenario at its start. Only checks and planners see it; a protocol on
// the air never does.
type Network struct {
	Positions []Point
	// Links has each pair of neighbours once.
	// It is nil for a protocol with Spec.Stations, whose sensors do not relay.
	Links    []Link
	Gateways []wire.Node
	Flows    []Flow
	// Options is as in Config.
	Options map[string]any
	// Seed is as in Config.
	Seed uint64
}

// Link joins two neighbours.
type Link struct {
	A, B wire.Node
	// Delivery is the share of frames that cross it, as a topology of links gives it, or else 1.
	Delivery float64
}

// Plan is what a planner makes of a network.
type Plan struct {
	// Figures are the plan's numbers by their names in JSON and in sweeps. NaN is one that does not exist.
	Figures map[string]float64
	// Details are further fields for JSON.
	Details map[string]any
	// Table is for a person to read. Its first row is the heading.
	Table [][]string
	// Paths and Landmarks are drawn over the nodes.
	Paths     [][]wire.Node
	Landmarks []Point
}

// OptionError is a fault in one of a protocol's keys, or in how it fits the rest of the scenario.
type OptionError struct {
	// Key is the full name of the key to blame, such as "rfaccess.capacity".
	Key     string
	Problem string
}

func (e *OptionError) Error() string { return e.Key + ": " + e.Problem }
