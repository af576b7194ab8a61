package wire

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

const (
	ipv4Len  = 20
	udpLen   = 8
	protoUDP = 17
)

var (
	errIPv4Header   = errors.New("not a whole IPv4 header")
	errIPv4Length   = errors.New("IPv4 length does not fit the frame")
	errIPv4Checksum = errors.New("bad IPv4 header checksum")
	errNotUDP       = errors.New("not a whole UDP datagram")
	errUDPChecksum  = errors.New("bad UDP checksum")
)

// IPv4 is a whole packet with a sound header.
type IPv4 []byte

// ParseIPv4 checks a packet's header and cuts off any padding. It accepts a checksum of zero,
// which is what ns-3 writes unless told otherwise.
func ParseIPv4(b []byte) (IPv4, error) {
	if len(b) < ipv4Len || b[0]>>4 != 4 {
		return nil, errIPv4Header
	}
	header, total := IPv4(b).headerLen(), int(binary.BigEndian.Uint16(b[2:]))
	if header < ipv4Len || total < header || total > len(b) {
		return nil, errIPv4Length
	}
	if binary.BigEndian.Uint16(b[10:]) != 0 && headerChecksum(b[:header]) != 0 {
		return nil, errIPv4Checksum
	}
	return b[:total:total], nil
}

// NewUDP returns a packet that carries a copy of payload from and to the given UDP port.
func NewUDP(src, dst Addr, id uint16, ttl uint8, port uint16, payload []byte) IPv4 {
	return AppendUDP(make([]byte, 0, ipv4Len+udpLen+len(payload)), src, dst, id, ttl, port, payload)
}

// AppendUDP appends to b the packet that NewUDP would return.
func AppendUDP(b []byte, src, dst Addr, id uint16, ttl uint8, port uint16, payload []byte) []byte {
	var headers [ipv4Len + udpLen]byte
	start := len(b)
	b = append(append(b, headers[:]...), payload...)
	p := IPv4(b[start:])
	p[0], p[9] = 0x45, protoUDP
	binary.BigEndian.PutUint16(p[2:], uint16(len(p)))
	binary.BigEndian.PutUint16(p[4:], id)
	binary.BigEndian.PutUint32(p[12:], uint32(src))
	binary.BigEndian.PutUint32(p[16:], uint32(dst))
	p.SetTTL(ttl)

	udp := p[ipv4Len:]
	binary.BigEndian.PutUint16(udp[0:], port)
	binary.BigEndian.PutUint16(udp[2:], port)
	binary.BigEndian.PutUint16(udp[4:], uint16(len(udp)))
	sum := p.udpChecksum(udp)
	if sum == 0 {
		sum = 0xffff // zero would mean "no checksum"
	}
	binary.BigEndian.PutUint16(udp[6:], sum)
	return b
}

func (p IPv4) headerLen() int { return int(p[0]&0xf) * 4 }

// Src returns the source address.
func (p IPv4) Src() Addr { return Addr(binary.BigEndian.Uint32(p[12:])) }

// Dst returns the destination address.
func (p IPv4) Dst() Addr { return Addr(binary.BigEndian.Uint32(p[16:])) }

// TTL returns the time to live.
func (p IPv4) TTL() uint8 { return p[8] }

// SetTTL changes the time to live and the header checksum in place, so it is only for a copy
// that nobody else has seen yet.
func (p IPv4) SetTTL(ttl uint8) {
	binary.BigEndian.PutUint32(p[8:], uint32(ttl)<<24|uint32(p[9])<<16)
	binary.BigEndian.PutUint16(p[10:], headerChecksum(p[:p.headerLen()]))
}

// Port returns the destination port of an unfragmented UDP packet, and otherwise 0.
func (p IPv4) Port() uint16 {
	const fragmentBits = 0x3fff
	udp := p[p.headerLen():]
	if p[9] != protoUDP || binary.BigEndian.Uint16(p[6:])&fragmentBits != 0 || len(udp) < udpLen {
		return 0
	}
	return binary.BigEndian.Uint16(udp[2:])
}

// UDPPayload checks the length and checksum of a UDP packet and returns what it carries.
func (p IPv4) UDPPayload() ([]byte, error) {
	udp := p[p.headerLen():]
	if p.Port() == 0 || int(binary.BigEndian.Uint16(udp[4:])) != len(udp) {
		return nil, errNotUDP
	}
	if binary.BigEndian.Uint16(udp[6:]) != 0 && p.udpChecksum(udp) != 0 {
		return nil, errUDPChecksum
	}
	return udp[udpLen:], nil
}

func (p IPv4) udpChecksum(udp []byte) uint16 {
	return checksum(udp, uint64(p.Src())+uint64(p.Dst())+protoUDP+uint64(len(udp)))
}

// checksum is the Internet checksum (RFC 1071) of b, continued from sum. As the RFC shows, the bytes may
// be added in words of any size and in either order.
func checksum(b []byte, sum uint64) uint16 {
	var carry uint64
	for sum = bits.ReverseBytes64(sum); len(b) >= 32; b = b[32:] {
		sum, carry = bits.Add64(sum, binary.LittleEndian.Uint64(b), carry)
		sum, carry = bits.Add64(sum, binary.LittleEndian.Uint64(b[8:]), carry)
		sum, carry = bits.Add64(sum, binary.LittleEndian.Uint64(b[16:]), carry)
		sum, carry = bits.Add64(sum, binary.LittleEndian.Uint64(b[24:]), carry)
	}
	for sum = sum>>32 + sum&0xffffffff + carry; len(b) >= 4; b = b[4:] {
		sum += uint64(binary.LittleEndian.Uint32(b))
	}
	for i, last := range b {
		sum += uint64(last) << (8 * i)
	}
	return fold(sum)
}

// headerChecksum is checksum without a loop for a header that has no options.
func headerChecksum(b []byte) uint16 {
	if len(b) != ipv4Len {
		return checksum(b, 0)
	}
	word := func(at int) uint64 { return uint64(binary.LittleEndian.Uint32(b[at:])) }
	return fold(word(0) + word(4) + word(8) + word(12) + word(16))
}

// fold turns a sum of little-endian words into a checksum.
func fold(sum uint64) uint16 {
	folded, carry32 := bits.Add32(uint32(sum>>32), uint32(sum), 0)
	folded += carry32
	return ^bits.ReverseBytes16(uint16((folded + bits.RotateLeft32(folded, 16)) >> 16))
}
