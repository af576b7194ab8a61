package node

import (
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// Stats is what a node counts besides the ledger. It runs on when the node goes down and up.
type Stats struct {
	Transmissions Transmissions
	// ByFlow counts the frames that carried a packet of each flow.
	ByFlow map[int]*Transmissions
	// Forwarded counts each transmission of a packet from another node.
	Forwarded int
	MaxQueue  int
	Counters  map[string]int
	History   History
	// Station is the base station of a sensor that is Attached.
	Attached bool
	Station  wire.Node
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

func (t *Transmissions) count(frame protocols.Frame) {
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

func (s *Stats) transmitted(frame protocols.Frame, self wire.Node) {
	s.Transmissions.count(frame)
	for _, id := range frame.Packets {
		if id.Origin() != self {
			s.Forwarded++
		}
		flow := s.ByFlow[id.Flow()]
		if flow == nil {
			flow = &Transmissions{}
			s.ByFlow[id.Flow()] = flow
		}
		flow.count(frame)
	}
}
