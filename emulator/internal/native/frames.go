package native

import (
	"encoding/binary"

	"meshemu/protocols/wire"
)

// A stand-in and its stack talk in Ethernet frames whose source is the node's own address, as that
// of no frame from the air can be. scripts/ns3/src/notes.h is the other half.
//
// Orders go to the stack, and each gets a status when the stack has taken it:
//
//	to itself, typeNote    start; 64 bits of the queue's limit
//	to itself, IPv4        send this packet
//
// From the stack come the frames that its radio hears, and:
//
//	to another address     the stack has handed this frame to the MAC
//	to itself, IPv4        this packet has reached its destination
//	to itself, typeNote    8 bits of note, 64 bits of value, and for some a reason as text
const (
	typeNote = 0x88b7
	noteLen  = 9
	aodvPort = 654
)

// note is what the stack has seen. The value is a packet's identity unless stated.
type note uint8

const (
	noteQueue    note = iota // the value is the number of data packets that wait for the radio
	notePassedOn             // the next hop has acknowledged it
	noteGivenUp              // dropped after it was transmitted
	noteDropped
	noteVanished       // the stack no longer has it, and no trace source has said why
	noteControlDropped // a control frame found the queue full; no value
)

func order(self wire.MAC, etherType uint16, body []byte) wire.Ethernet {
	return wire.NewEthernet(self, self, etherType, body)
}

func startOrder(self wire.MAC, queue int) wire.Ethernet {
	return order(self, typeNote, binary.BigEndian.AppendUint64(nil, uint64(queue)))
}

func parseNote(body []byte) (kind note, value uint64, reason string, ok bool) {
	if len(body) < noteLen {
		return 0, 0, "", false
	}
	return note(body[0]), binary.BigEndian.Uint64(body[1:]), string(body[noteLen:]), true
}

// dataPacket returns the identity of the packet in a frame, unless the frame is ARP's or AODV's.
func dataPacket(frame wire.Ethernet) (wire.PacketID, bool) {
	if frame.Type() != wire.TypeIPv4 {
		return 0, false
	}
	packet, err := wire.ParseIPv4(frame.Payload())
	if err != nil || packet.Port() == aodvPort {
		return 0, false
	}
	return packet.ID(), true
}
