package dcf

import (
	"bytes"
	"encoding/binary"
	"slices"

	"meshemu/protocols/wire"
)

const ethernetLen = wire.EthernetLen

// Receivers that are not nodes.
const (
	everyone = -1
	nobody   = -2
)

// frameKind is the first byte of a frame: its type and subtype.
type frameKind uint8

const (
	dataFrame frameKind = 0x08
	rtsFrame  frameKind = 0xb4
	ctsFrame  frameKind = 0xc4
	ackFrame  frameKind = 0xd4
)

// msdu is a frame from a node, through all its tries.
type msdu struct {
	frame    wire.Ethernet
	to       int
	sequence uint16
	retry    bool
	heardBy  []uint16 // in order
}

func (a *air) newMSDU(from int, frame wire.Ethernet) *msdu {
	// In an ad hoc network a radio can send under its own address only.
	if own := wire.Node(from).MAC(); frame.Src() != own {
		frame = bytes.Clone(frame)
		copy(frame[len(own):], own[:])
	}
	m, dst := a.spareMSDUs.take(), frame.Dst()
	m.frame, m.to, m.retry, m.heardBy = frame, nobody, false, m.heardBy[:0]
	if node, ok := dst.Node(); ok {
		m.to = int(node)
	} else if dst.IsGroup() {
		m.to = everyone
	}
	return m
}

func (a *air) releaseMSDU(m *msdu) {
	// In a crowd, long lists kept for all frames that wait would take the square of its size.
	const worthKeeping = 256
	if cap(m.heardBy) > worthKeeping {
		m.heardBy = nil
	}
	a.spareMSDUs.put(m)
}

// firstTimeAt does the work of a receiver's record of sequence numbers: it tells a frame from its retries.
func (m *msdu) firstTimeAt(node int) bool {
	switch {
	case m.to == everyone:
	case !m.retry: // a frame is decoded in order of number
		m.heardBy = append(m.heardBy, uint16(node))
	default:
		i, heard := slices.BinarySearch(m.heardBy, uint16(node))
		if heard {
			return false
		}
		m.heardBy = slices.Insert(m.heardBy, i, uint16(node))
	}
	return true
}

func (tx *transmission) length() int {
	switch tx.kind {
	case dataFrame:
		return len(tx.msdu.frame) + dataOverhead
	case rtsFrame:
		return rtsLen
	default:
		return ackLen
	}
}

// mpdu returns the frame as it is on the air, less the FCS.
func (tx *transmission) mpdu() []byte {
	const retryFlag = 0x08
	const llcSNAP = "\xaa\xaa\x03\x00\x00\x00"
	b := binary.LittleEndian.AppendUint16([]byte{byte(tx.kind), 0}, uint16(tx.reserves/us))
	to, from := wire.Node(tx.to).MAC(), wire.Node(tx.from).MAC()
	switch tx.kind {
	case rtsFrame:
		return slices.Concat(b, to[:], from[:])
	case dataFrame:
		m := tx.msdu
		if m.retry {
			b[1] = retryFlag
		}
		// The third address is the BSSID, for which ns-3's ad hoc stations use their own.
		return slices.Concat(b, m.frame[:6], from[:], from[:],
			binary.LittleEndian.AppendUint16(nil, m.sequence<<4), []byte(llcSNAP), m.frame[12:])
	default:
		return append(b, to[:]...)
	}
}
