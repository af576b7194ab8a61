package wire

import "encoding/binary"

// EtherTypes.
const (
	TypeIPv4 uint16 = 0x0800
	TypeARP  uint16 = 0x0806
)

const (
	// EthernetLen is the length of an Ethernet header.
	EthernetLen = 14
	// MTU is the most that a frame may carry after its Ethernet header: an 802.11 MSDU less
	// LLC/SNAP. That leaves room for a protocol's own headers around a 1500-byte packet.
	MTU = 2296
)

// Ethernet is a frame of at least EthernetLen bytes.
type Ethernet []byte

// NewEthernet returns a new frame that holds a copy of payload.
func NewEthernet(dst, src MAC, etherType uint16, payload []byte) Ethernet {
	f := make(Ethernet, EthernetLen, EthernetLen+len(payload))
	copy(f, dst[:])
	copy(f[6:], src[:])
	binary.BigEndian.PutUint16(f[12:], etherType)
	return append(f, payload...)
}

// Dst returns the receiver's address.
func (f Ethernet) Dst() MAC { return MAC(f[0:6]) }

// Src returns the transmitter's address.
func (f Ethernet) Src() MAC { return MAC(f[6:12]) }

// Type returns the EtherType.
func (f Ethernet) Type() uint16 { return binary.BigEndian.Uint16(f[12:]) }

// Payload returns what follows the header.
func (f Ethernet) Payload() []byte { return f[EthernetLen:] }
