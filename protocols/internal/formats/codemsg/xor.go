package codemsg

import (
	"crypto/subtle"
	"hash/crc32"
	"slices"

	"meshemu/protocols/wire"
)

// Mix is the XOR of some packets. Each is padded with zeros to the length of the longest, and has
// zeros for its TTL and header checksum, which differ between the copies that nodes hold.
type Mix struct {
	Parts []Part
	Body  []byte
}

// PacketDst returns the destination of the first part, which in a queue is the packet that is carried.
func (m *Mix) PacketDst() wire.Addr { return m.Parts[0].Dst }

// PacketLen returns the length of the first part.
func (m *Mix) PacketLen() int { return m.Parts[0].Len }

// Offsets in an IPv4 header.
const (
	ttlAt      = 8
	protocolAt = 9
	checksumAt = 10
	sourceAt   = 12
)

// The identity of a packet of no flow is already its CRC by the IEEE polynomial, so two packets
// that share one can be told apart only by another.
var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksum is the CRC-32C of a packet without its TTL and header checksum.
func Checksum(p wire.IPv4) uint32 {
	sum := crc32.Checksum(p[:ttlAt], castagnoli)
	sum = crc32.Update(sum, castagnoli, p[protocolAt:checksumAt])
	return crc32.Update(sum, castagnoli, p[sourceAt:])
}

// XOR adds a packet, or the body of another Mix, to a body that is at least as long.
func XOR(body, packet []byte) {
	subtle.XORBytes(body, body[:len(packet)], packet)
	body[ttlAt], body[checksumAt], body[checksumAt+1] = 0, 0, 0
}

// Has reports whether a packet is one of the parts.
func (m *Mix) Has(id wire.PacketID) bool {
	return slices.ContainsFunc(m.Parts, func(p Part) bool { return p.ID == id })
}

func (m *Mix) longest() (n int) {
	for i := range m.Parts {
		n = max(n, m.Parts[i].Len)
	}
	return n
}

// Is reports whether a packet is the one that the part describes.
func (p *Part) Is(packet wire.IPv4) bool {
	return len(packet) == p.Len && Checksum(packet) == p.Sum && packet.ID() == p.ID && packet.Dst() == p.Dst
}

// Strip returns a new Mix without next hops, and without the parts for which find has a packet. Part keep
// is never stripped, and comes first. Bit i of left is set if another part i is still there.
func (m *Mix) Strip(keep int, find func(wire.PacketID) wire.IPv4) (rest Mix, left uint8) {
	rest = Mix{[]Part{m.Parts[keep]}, slices.Clone(m.Body)}
	rest.Parts[0].Hops = nil
	for i, p := range m.Parts {
		if i == keep {
			continue
		}
		if packet := find(p.ID); p.Is(packet) {
			XOR(rest.Body, packet)
		} else {
			p.Hops = nil
			rest.Parts, left = append(rest.Parts, p), left|1<<i
		}
	}
	rest.Body = rest.Body[:rest.longest()]
	return rest, left
}

// Packet restores the packet of a Mix that Strip has left with one part. It reports false if the
// bytes are not those that the part describes.
func (m *Mix) Packet() (wire.IPv4, bool) {
	m.Body[checksumAt], m.Body[checksumAt+1] = 0, 0
	packet, err := wire.ParseIPv4(m.Body)
	if err != nil || !m.Parts[0].Is(packet) {
		return nil, false
	}
	packet.SetTTL(m.Parts[0].TTL)
	return packet, true
}
