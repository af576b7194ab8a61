package codemsg

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"meshemu/protocols/wire"
)

const (
	// RunLen is the length of a Run on the wire.
	RunLen  = 12
	runSpan = 32
)

// Run names a packet and any of the 32 that follow it in its flow.
type Run struct {
	First wire.PacketID
	More  uint32 // bit i stands for First+1+i
}

// Runs is a set of packets. A message has room for 255 runs.
type Runs []Run

// With adds a packet, in place.
func (rs Runs) With(id wire.PacketID) Runs {
	for i := range rs {
		if ahead := id - rs[i].First; ahead <= runSpan {
			rs[i].More |= uint32(uint64(1) << ahead >> 1)
			return rs
		}
	}
	return append(rs, Run{First: id})
}

// Has reports whether a packet is in the set.
func (rs Runs) Has(id wire.PacketID) bool {
	for _, run := range rs {
		if ahead := id - run.First; ahead == 0 || ahead <= runSpan && run.More>>(ahead-1)&1 != 0 {
			return true
		}
	}
	return false
}

// All lists the packets.
func (rs Runs) All() iter.Seq[wire.PacketID] {
	return func(yield func(wire.PacketID) bool) {
		for _, run := range rs {
			for set := uint64(run.More)<<1 | 1; set != 0; set &= set - 1 {
				if !yield(run.First + wire.PacketID(bits.TrailingZeros64(set))) {
					return
				}
			}
		}
	}
}

func (rs Runs) parse(r *Reader, n uint8) Runs {
	for ; n > 0 && r.err == nil; n-- {
		rs = append(rs, Run{r.id(), r.Uint32()})
	}
	return rs
}

func (rs Runs) append(b []byte) []byte {
	b = append(b, byte(len(rs)))
	for _, run := range rs {
		b = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(b, uint64(run.First)), run.More)
	}
	return b
}
