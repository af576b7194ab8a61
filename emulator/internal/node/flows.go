package node

import (
	"time"

	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/scenario"
	"meshemu/emulator/internal/stream"
	"meshemu/emulator/internal/traffic"
	"meshemu/protocols/wire"
)

const headersLen = 20 + 8 // of IPv4 and UDP

// source sends one flow's packets.
type source struct {
	Source
	node    *Node
	payload []byte
	packet  []byte // the last
	number  uint32
	// schedule is nil while a sensor's flow waits to be attached.
	schedule *traffic.Schedule
}

func (n *Node) startSources() {
	for _, plan := range n.plan.Sources {
		s := &source{Source: plan, node: n, payload: make([]byte, plan.Flow.Size)}
		n.sources = append(n.sources, s)
		if n.spec.Stations == nil {
			s.start()
		}
	}
}

// start sends by the flow's schedule, whether or not the node is up, until the schedule is replaced.
func (s *source) start() {
	schedule := traffic.NewSchedule(s.Flow, stream.New(s.node.plan.Seed, "traffic", s.Stream))
	s.schedule = schedule
	due, more := schedule.Next()
	var tick func()
	tick = func() {
		if s.schedule != schedule {
			return
		}
		s.send(due)
		if due, more = schedule.Next(); more {
			s.node.agenda.set(due, nil, tick)
		}
	}
	if more {
		s.node.agenda.set(due, nil, tick)
	}
}

func (s *source) send(due time.Duration) {
	n, self := s.node, s.node.self
	id := wire.NewPacketID(self, s.ID, s.number)
	s.number++
	n.report(ledger.Sent, id, "")
	if n.life == nil {
		n.report(ledger.Dropped, id, reasonDown)
		return
	}
	traffic.Fill(s.payload, n.plan.Seed, id, due)
	if !n.borrows {
		s.packet = make([]byte, 0, len(s.payload)+headersLen)
	}
	s.packet = wire.AppendUDP(s.packet[:0], self.Addr(), s.To, uint16(id.Number()), scenario.TTL, wire.FlowPort, s.payload)
	n.life.protocol.Send(s.packet)
	n.feedRadio()
}

// attach points a sensor's flow at a base station, or with a rate of 0 stops it.
func (n *Node) attach(station wire.Node, bitRate float64) {
	const fastest = 100_000 // packets a second, as for any flow
	n.stats.Attached, n.stats.Station = bitRate > 0, station
	for _, s := range n.sources {
		pps := min(bitRate/float64(8*s.Flow.Size), fastest)
		s.To = station.Addr()
		if s.schedule != nil && pps == s.Flow.PPS {
			continue
		}
		if s.schedule, s.Flow.PPS = nil, pps; pps > 0 {
			// The first packet comes at a random point of its period, so that sensors are not in step.
			wait := min(n.rng.Float64()/pps, n.plan.Duration.Seconds())
			s.Flow.Start = max(s.Flow.Start, n.agenda.now) + time.Duration(wait*float64(time.Second))
			s.start()
		}
	}
}

// sink takes a delivered packet. It counts only if it is right in every byte, and for this node.
func (n *Node) sink(packet wire.IPv4) {
	self := n.self
	packet, err := wire.ParseIPv4(packet)
	if err != nil {
		n.report(ledger.Corrupt, wire.NewPacketID(self, wire.NoFlow, 0), "")
		return
	}
	if packet.Port() != wire.FlowPort {
		n.deliverForeign(packet)
		return
	}
	id := packet.ID()
	expected, known := n.plan.Sinks[id.Flow()]
	payload, err := packet.UDPPayload()
	if err == nil && known && packet.Src() == expected.From.Addr() {
		if due, ok := traffic.Check(payload, n.plan.Seed, expected.Size); ok {
			n.record(ledger.Entry{Event: ledger.Delivered, Node: self, Packet: id, Receivers: n.justSelf,
				Delay: max(n.agenda.now-due, 0), Size: expected.Size})
			return
		}
	}
	n.record(ledger.Entry{Event: ledger.Corrupt, Node: self, Packet: id, Receivers: n.justSelf})
	n.record(ledger.Entry{Event: ledger.Dropped, Node: self, Packet: id, Receivers: n.justSelf, Reason: "corrupt"})
}
