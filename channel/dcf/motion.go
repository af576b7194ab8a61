package dcf

import (
	"math"
	"time"

	"meshemu/channel"
	"meshemu/internal/timeq"
)

// motion knows where the nodes are.
type motion struct {
	flat   bool            // says that heights are ignored
	legs   []leg           // by node
	tracks []channel.Track // from the start of those legs on
	ends   timeq.Queue[int]
}

// leg is a straight part of a track. It fills one line of the processor's cache.
type leg struct {
	// The place is that at the leg's start, and the speed is per nanosecond.
	x, y, z, dx, dy, dz float64
	from, until         time.Duration
}

func firstLeg(track channel.Track) leg {
	start := track[0]
	l := leg{x: start.X, y: start.Y, z: start.Z, from: start.At, until: timeq.Never}
	if len(track) > 1 {
		end := track[1]
		length := float64(end.At - start.At)
		l.dx, l.dy, l.dz, l.until = (end.X-start.X)/length, (end.Y-start.Y)/length, (end.Z-start.Z)/length, end.At
	}
	return l
}

func (l *leg) at(now time.Duration) (x, y, z float64) {
	elapsed := float64(now - l.from)
	return l.x + l.dx*elapsed, l.y + l.dy*elapsed, l.z + l.dz*elapsed
}

// add adds a node.
func (m *motion) add(track channel.Track) {
	m.legs, m.tracks = append(m.legs, leg{}), append(m.tracks, track)
	m.startLeg(len(m.legs) - 1)
}

func (m *motion) startLeg(node int) {
	l := &m.legs[node]
	if *l = firstLeg(m.tracks[node]); m.flat {
		l.z, l.dz = 0, 0
	}
	if l.until != timeq.Never {
		m.ends.Push(l.until, node)
	}
}

// moveTo puts each node on the leg of a time, which is never earlier than in the call before.
func (m *motion) moveTo(now time.Duration) {
	for m.ends.Next() <= now {
		_, node := m.ends.Pop()
		m.tracks[node] = m.tracks[node][1:]
		m.startLeg(node)
	}
}

// travelled returns when a node will have covered a distance over the ground from now, or timeq.Never.
func (m *motion) travelled(node int, now time.Duration, metres float64) time.Duration {
	for track := m.tracks[node]; len(track) > 1; track = track[1:] {
		l := firstLeg(track)
		speed := math.Hypot(l.dx, l.dy)
		rest := speed * float64(l.until-now)
		if rest > metres {
			return now + time.Duration(metres/speed)
		}
		now, metres = l.until, metres-rest
	}
	return timeq.Never
}
