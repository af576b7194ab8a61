// Package stream derives independent random streams from a run's seed, so that drawing more for one
// purpose never changes what another gets: two protocols given one seed meet the same placement,
// motion and traffic.
package stream

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
)

// New returns the stream for a purpose, such as "motion", and a node or flow number.
func New(seed uint64, purpose string, index int) *rand.Rand {
	s := new(Stream)
	s.Start(seed, purpose, index)
	return &s.Rand
}

// Stream is a stream that lies wholly inside its owner. It must not be copied once it is started.
type Stream struct {
	rand.Rand
	source rand.PCG
}

// Start makes it the stream that New would return.
func (s *Stream) Start(seed uint64, purpose string, index int) {
	key := sha256.Sum256(fmt.Appendf(nil, "%d %s %d", seed, purpose, index))
	s.source.Seed(binary.BigEndian.Uint64(key[:]), binary.BigEndian.Uint64(key[8:]))
	s.Rand = *rand.New(&s.source)
}
