package node

import (
	"maps"
	"slices"

	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/scenario"
	"meshemu/emulator/internal/stream"
	"meshemu/emulator/internal/traffic"
	"meshemu/protocols/wire"
)

const initialTTL = 64

func (n *Node) startSources() {
	for _, id := range slices.Sorted(maps.Keys(n.plan.Traffic)) {
		if flow := n.plan.Traffic[id]; wire.Node(flow.From) == n.plan.Config.Self {
			n.startSource(id, flow)
		}
	}
}

// startSource sends a flow's packets on schedule, whether or not the node is up.
func (n *Node) startSource(flowID int, flow scenario.Flow) {
	self, to := n.plan.Config.Self, wire.Node(flow.To).Addr()
	schedule := traffic.NewSchedule(flow, stream.New(n.plan.Seed, "traffic", flowID))
	payload := make([]byte, flow.Size)
	var number uint32
	var send func()

	due, more := schedule.Next()
	send = func() {
		id := wire.NewPacketID(self, flowID, number)
		n.report(ledger.Sent, id, "")
		if n.life == nil {
			n.report(ledger.Dropped, id, reasonDown)
		} else {
			traffic.Fill(payload, n.plan.Seed, id, due)
			n.life.protocol.Send(wire.NewUDP(self.Addr(), to, uint16(number), initialTTL, wire.FlowPort, payload))
			n.feedRadio()
		}
		number++
		if due, more = schedule.Next(); more {
			n.agenda.set(due, nil, send)
		}
	}
	if more {
		n.agenda.set(due, nil, send)
	}
}

// sink takes a delivered packet. It counts only if it is right in every byte, and for this node.
func (n *Node) sink(packet wire.IPv4) {
	self := n.plan.Config.Self
	packet, err := wire.ParseIPv4(packet)
	if err != nil {
		n.report(ledger.Corrupt, wire.NewPacketID(self, wire.NoFlow, 0), "")
		return
	}
	if packet.Port() != wire.FlowPort {
		n.Stats.Counters["host.foreign_packets"]++
		return
	}
	id := packet.ID()
	flow, known := n.plan.Traffic[id.Flow()]
	payload, err := packet.UDPPayload()
	if err == nil && known && wire.Node(flow.To) == self && packet.Src() == wire.Node(flow.From).Addr() {
		if due, ok := traffic.Check(payload, n.plan.Seed, flow.Size); ok {
			n.record(ledger.Entry{Event: ledger.Delivered, Node: self, Packet: id, Delay: max(n.agenda.now-due, 0)})
			return
		}
	}
	n.report(ledger.Corrupt, id, "")
	n.report(ledger.Dropped, id, "corrupt")
}
