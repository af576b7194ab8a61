package link

import (
	"encoding/binary"

	"meshemu/internal/spare"
	"meshemu/protocols/wire"
)

// The layer reads and compares MACs for every frame that it hears, and that is fastest if they are integers.
// A key is the six bytes in little-endian order.
const (
	broadcastKey uint64 = 1<<48 - 1
	groupBit            = 1
)

func macKey(m wire.MAC) uint64 {
	return uint64(binary.LittleEndian.Uint32(m[:4])) | uint64(binary.LittleEndian.Uint16(m[4:]))<<32
}

func macOf(key uint64) (m wire.MAC) {
	binary.LittleEndian.PutUint32(m[:4], uint32(key))
	binary.LittleEndian.PutUint16(m[4:], uint16(key>>32))
	return m
}

func receiverKey(frame wire.Ethernet) uint64 { return binary.LittleEndian.Uint64(frame) & broadcastKey }

func senderKey(frame wire.Ethernet) uint64 { return binary.LittleEndian.Uint64(frame[4:]) >> 16 }

// Borrow has the layer take its frames from buffers. Every packet that is queued must then come from Own.
func (l *Layer) Borrow(buffers *spare.Buffers) { l.buffers = buffers }

// Own returns a packet that the node may keep: a copy if it borrows, and otherwise the same.
func (l *Layer) Own(packet wire.IPv4) wire.IPv4 {
	if l.buffers == nil {
		return packet
	}
	own := l.buffers.Take(len(packet))
	copy(own, packet)
	return own
}

// Discard drops an entry for good.
func (l *Layer) Discard(e *Entry, reason string) {
	l.host.Drop(e.ID, reason)
	l.buffers.Give(e.Packet)
}

// ethernet returns a frame from this node, with a copy of payload.
func (l *Layer) ethernet(to uint64, etherType uint16, payload []byte) wire.Ethernet {
	frame := l.buffers.Take(wire.EthernetLen + len(payload))
	binary.LittleEndian.PutUint64(frame, to|l.key<<48)
	binary.LittleEndian.PutUint32(frame[8:], uint32(l.key>>16))
	binary.BigEndian.PutUint16(frame[12:], etherType)
	copy(frame[wire.EthernetLen:], payload)
	return frame
}
