package node

import (
	"slices"

	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// Stats is what a node counts besides the ledger. It runs on when the node goes down and up.
type Stats struct {
	Transmissions Transmissions
	// ByFlow is in the order in which the flows first passed.
	ByFlow []FlowFrames
	// Forwarded counts each transmission of a packet from another node.
	Forwarded int
	MaxQueue  int
	Counters  map[string]int
	Quality   Qualities
	Pace      Pace
	// Station is the base station of a sensor that is Attached.
	Attached bool
	Station  wire.Node

	lastSignal signal
	firstLegs  map[int]int // as in Plan
	flowPlaces map[int]int // in ByFlow, of the flows after the first fewFlows

	History History
}

// FlowFrames counts the frames that carried a packet of one flow.
type FlowFrames struct {
	FirstLeg, Data, Bytes int
	CodedBySize           map[int]int
}

// Transmissions returns the same figures.
func (f *FlowFrames) Transmissions() *Transmissions {
	t := &Transmissions{Data: f.Data, Bytes: f.Bytes}
	for size, n := range f.CodedBySize {
		t.coded(size, n)
	}
	return t
}

func (f *FlowFrames) count(frame *protocols.Frame) {
	f.Data++
	f.Bytes += len(frame.Bytes)
	if size := len(frame.Packets); size > 1 {
		if f.CodedBySize == nil {
			f.CodedBySize = map[int]int{}
		}
		f.CodedBySize[size]++
	}
}

// Transmissions counts frames handed to the MAC.
type Transmissions struct {
	Data, Coded, Control int
	CodedBySize          map[int]int
	Bytes, ControlBytes  int
}

// Add adds other's figures.
func (t *Transmissions) Add(other *Transmissions) {
	t.Data += other.Data
	t.Control += other.Control
	t.Bytes += other.Bytes
	t.ControlBytes += other.ControlBytes
	for size, n := range other.CodedBySize {
		t.coded(size, n)
	}
}

func (t *Transmissions) coded(size, n int) {
	if t.CodedBySize == nil {
		t.CodedBySize = map[int]int{}
	}
	t.Coded += n
	t.CodedBySize[size] += n
}

func (t *Transmissions) count(frame *protocols.Frame) {
	t.Bytes += len(frame.Bytes)
	if len(frame.Packets) == 0 {
		t.Control++
		t.ControlBytes += len(frame.Bytes)
		return
	}
	t.Data++
	if len(frame.Packets) > 1 {
		t.coded(len(frame.Packets), 1)
	}
}

func (s *Stats) transmitted(frame *protocols.Frame, self wire.Node) {
	s.Transmissions.count(frame)
	for i, id := range frame.Packets {
		if id.Origin() != self {
			s.Forwarded++
		}
		leg := s.firstLeg(id)
		if slices.ContainsFunc(frame.Packets[:i], func(other wire.PacketID) bool { return s.firstLeg(other) == leg }) {
			continue
		}
		s.flow(leg).count(frame)
	}
}

// fewFlows is how many are found faster by a search than through a map.
const fewFlows = 32

func (s *Stats) flow(leg int) *FlowFrames {
	for i := range min(len(s.ByFlow), fewFlows) {
		if s.ByFlow[i].FirstLeg == leg {
			return &s.ByFlow[i]
		}
	}
	if i, ok := s.flowPlaces[leg]; ok {
		return &s.ByFlow[i]
	}
	i := len(s.ByFlow)
	if i >= fewFlows {
		if s.flowPlaces == nil {
			s.flowPlaces = map[int]int{}
		}
		s.flowPlaces[leg] = i
	}
	s.ByFlow = append(s.ByFlow, FlowFrames{FirstLeg: leg})
	return &s.ByFlow[i]
}

func (s *Stats) firstLeg(id wire.PacketID) int {
	if len(s.firstLegs) > 0 {
		if first, ok := s.firstLegs[id.Flow()]; ok {
			return first
		}
	}
	return id.Flow()
}
