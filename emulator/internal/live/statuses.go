package live

import (
	"encoding/binary"
	"hash/fnv"
	"slices"
	"time"

	"meshemu/emulator/internal/node"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// A status frame has a local EtherType, the node's own address as its source, a hash of the frame
// that it is about, and a byte that is 1 for failure. See scripts/ns3/src/realtime.h.
const (
	typeStatus = 0x88b6
	statusLen  = wire.EthernetLen + 5
)

// statusPatience is how long the oldest frame may wait for its status before that counts as lost.
// Seven tries on a saturated medium take well under a second.
const statusPatience = 5 * time.Second

// statuses matches the bridge's status frames with the frames that await one, so that a node gets
// exactly one status for each, in order, even if some never come.
type statuses struct {
	self    wire.MAC
	done    func(protocols.Status)
	waiting []uint32      // hashes, oldest first
	since   time.Duration // when the oldest became the oldest
}

func (s *statuses) expect(frame []byte, now time.Duration) {
	if len(s.waiting) == 0 {
		s.since = now
	}
	hash := fnv.New32a()
	hash.Write(frame)
	s.waiting = append(s.waiting, hash.Sum32())
}

// take reports whether a frame is a status, and if so acts on it.
func (s *statuses) take(frame wire.Ethernet, now time.Duration) bool {
	if len(frame) != statusLen || frame.Type() != typeStatus || frame.Src() != s.self {
		return false
	}
	skipped := slices.Index(s.waiting, binary.BigEndian.Uint32(frame.Payload()))
	if skipped < 0 {
		return true // of a frame that we have given up on
	}
	for range skipped {
		s.finish(protocols.Unknown, now)
	}
	if frame[statusLen-1] == 0 {
		s.finish(protocols.Sent, now)
	} else {
		s.finish(protocols.Failed, now)
	}
	return true
}

func (s *statuses) deadline() time.Duration {
	if len(s.waiting) == 0 {
		return node.Never
	}
	return s.since + statusPatience
}

func (s *statuses) expire(now time.Duration) {
	if now >= s.deadline() {
		s.finish(protocols.Unknown, now)
	}
}

func (s *statuses) finish(status protocols.Status, now time.Duration) {
	s.waiting, s.since = slices.Delete(s.waiting, 0, 1), now
	s.done(status)
}
