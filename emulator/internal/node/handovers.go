package node

import (
	"meshemu/emulator/internal/ledger"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// reportHandovers tells the ledger which neighbour is to take each packet of a frame.
func (n *Node) reportHandovers(frame protocols.Frame) {
	carries := frame.Carries
	if len(carries) == 0 {
		carries = frame.Packets
	}
	switch {
	case len(frame.NextHops) == 0:
		next, named := frame.Bytes.Dst().Node()
		for _, id := range frame.Packets {
			n.reportHandover(id, next, named)
		}
	case len(frame.Packets) == 1, len(frame.NextHops) == len(carries):
		for i, hop := range frame.NextHops {
			next, named := hop.Node()
			n.reportHandover(carries[min(i, len(carries)-1)], next, named)
		}
	default:
		for _, id := range frame.Packets {
			n.reportHandover(id, 0, false)
		}
	}
}

func (n *Node) reportHandover(id wire.PacketID, next wire.Node, named bool) {
	if !named {
		next = ledger.Anyone
	}
	if id.Flow() != wire.NoFlow {
		n.record(ledger.Entry{Event: ledger.Handed, Node: n.self, Packet: id, Next: next})
	}
}
