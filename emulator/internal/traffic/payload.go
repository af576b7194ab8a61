// Package traffic decides when a flow's packets are sent and what they contain. Both follow from
// the seed alone, so every protocol and mode meets the same traffic.
package traffic

import (
	"bytes"
	"encoding/binary"
	"time"

	"meshemu/protocols/wire"
)

// A payload is the packet's identity, 48 bits of the time it was due in nanoseconds, and then bytes
// that depend on both and on the seed.
const (
	timeAt    = 8
	fillingAt = 14
)

// Fill writes a packet's payload into b, which has at least 16 bytes.
func Fill(b []byte, seed uint64, id wire.PacketID, due time.Duration) {
	binary.BigEndian.PutUint64(b, uint64(id))
	binary.BigEndian.PutUint64(b[timeAt:], uint64(due)<<16)
	state := mix(mix(mix(seed)^uint64(id)) ^ uint64(due))
	b = b[fillingAt:]
	for ; len(b) >= 32; b = b[32:] { // four at a time, which halves the work
		binary.LittleEndian.PutUint64(b, mix(state+weyl))
		binary.LittleEndian.PutUint64(b[8:], mix(state+2*weyl%(1<<64)))
		binary.LittleEndian.PutUint64(b[16:], mix(state+3*weyl%(1<<64)))
		state += 4 * weyl % (1 << 64)
		binary.LittleEndian.PutUint64(b[24:], mix(state))
	}
	for ; len(b) >= 8; b = b[8:] {
		state += weyl
		binary.LittleEndian.PutUint64(b, mix(state))
	}
	var last [8]byte
	binary.LittleEndian.PutUint64(last[:], mix(state+weyl))
	copy(b, last[:])
}

// Check compares every byte of a payload with what Fill makes, and returns when it was due.
func Check(payload []byte, seed uint64, size int) (due time.Duration, ok bool) {
	if len(payload) != size {
		return 0, false
	}
	due = time.Duration(binary.BigEndian.Uint64(payload[timeAt:]) >> 16)
	var want [wire.MTU]byte
	Fill(want[:size], seed, wire.PacketID(binary.BigEndian.Uint64(payload)), due)
	return due, bytes.Equal(payload, want[:size])
}

// weyl and mix are the step and the output function of the SplitMix64 generator. It is not linear,
// so the XOR of any payloads is never another payload.
const weyl = 0x9e3779b97f4a7c15

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
