package node

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// packed is numbers in few bytes each, for the records of links, of which a long run of moving
// nodes gathers very many. The get methods take from its front.
type packed []byte

// add appends a record. It leaves less room to spare than append would, as every node has these.
func (p *packed) add(record packed) {
	if size := len(*p) + len(record); size > cap(*p) {
		*p = append(make(packed, 0, size+size/8), *p...)
	}
	*p = append(*p, record...)
}

func (p packed) putInt(n int) packed { return binary.AppendVarint(p, int64(n)) }

// putFloat loses nothing. It turns the bytes round, so that a whole number is short.
func (p packed) putFloat(x float64) packed {
	return binary.AppendUvarint(p, bits.ReverseBytes64(math.Float64bits(x)))
}

func (p *packed) getInt() int {
	n, size := binary.Varint(*p)
	*p = (*p)[size:]
	return int(n)
}

func (p *packed) getFloat() float64 {
	n, size := binary.Uvarint(*p)
	*p = (*p)[size:]
	return math.Float64frombits(bits.ReverseBytes64(n))
}

// recordRoom is enough for any record, which can thus be built on the stack.
const recordRoom = 8 * binary.MaxVarintLen64
