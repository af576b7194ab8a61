package wire

import (
	"encoding/binary"
	"hash/crc32"
)

const (
	// FlowPort is the UDP port of the packets that a scenario's flows send. Their payload starts
	// with their PacketID.
	FlowPort = 19788
	// NoFlow is the flow of a packet that no scenario flow sent.
	NoFlow = 0xffff
)

// PacketID names a data packet on its whole way, also where a node holds it only inside an XOR.
// From the top: 16 bits of origin, 16 of flow and 32 of number.
type PacketID uint64

// NewPacketID returns the identity of a flow's packet.
func NewPacketID(origin Node, flow int, number uint32) PacketID {
	return PacketID(origin)<<48 | PacketID(uint16(flow))<<32 | PacketID(number)
}

// Origin returns the node that first sent the packet.
func (id PacketID) Origin() Node { return Node(id >> 48) }

// Flow returns the packet's flow, or NoFlow.
func (id PacketID) Flow() int { return int(uint16(id >> 32)) }

// Number returns the packet's place in its flow, from 0.
func (id PacketID) Number() uint32 { return uint32(id) }

// ID returns the packet's identity. A packet of no flow is numbered by a hash of all that stays the
// same from hop to hop.
func (p IPv4) ID() PacketID {
	if start := p.headerLen() + udpLen; p.Port() == FlowPort && len(p) >= start+8 {
		return PacketID(binary.BigEndian.Uint64(p[start:]))
	}
	origin, _ := p.Src().Node()
	return NewPacketID(origin, NoFlow, crc32.Update(crc32.ChecksumIEEE(p[:8]), crc32.IEEETable, p[12:]))
}
