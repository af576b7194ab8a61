package node

import (
	"slices"
	"time"

	"meshemu/internal/driver"
	"meshemu/internal/power"
	"meshemu/protocols/wire"
)

// Quality is what a node's radio has told of the unicasts to and from one neighbour.
type Quality struct {
	Neighbour int
	// Sent counts the data frames that were transmitted to it, and Tries their transmissions.
	Sent, Tries int
	// Bits and Seconds are the sizes of those frames, and what they take at the rates of their last tries.
	Bits, Seconds float64
	// Heard counts the frames from it that were for this node, and DBm adds their signals up.
	Heard int
	DBm   float64

	used time.Duration // when it last changed
}

func (q *Quality) pack(p packed) packed {
	return p.putInt(q.Neighbour).putInt(q.Sent).putInt(q.Tries).putFloat(q.Bits).putFloat(q.Seconds).putInt(q.Heard).putFloat(q.DBm)
}

func unpackQuality(p *packed) Quality {
	return Quality{p.getInt(), p.getInt(), p.getInt(), p.getFloat(), p.getFloat(), p.getInt(), p.getFloat(), 0}
}

// Qualities has the Quality of every neighbour that a node has ever had.
type Qualities struct {
	Recent []Quality
	Idle   packed
}

// idleAfter is how long a Quality stays Recent. Only speed and memory depend on it.
const idleAfter = 3 * time.Second

// List returns them all, in order of neighbour.
func (qs *Qualities) List() []Quality {
	list := slices.Clone(qs.Recent)
	for rest := qs.Idle; len(rest) > 0; {
		list = append(list, unpackQuality(&rest))
	}
	slices.SortFunc(list, func(a, b Quality) int { return a.Neighbour - b.Neighbour })
	return list
}

// of returns a neighbour's Quality, to be changed at once.
func (qs *Qualities) of(now time.Duration, neighbour wire.MAC) *Quality {
	node, _ := neighbour.Node()
	for i := range qs.Recent {
		if q := &qs.Recent[i]; q.Neighbour == int(node) {
			q.used = now
			return q
		}
	}
	q := qs.wake(int(node))
	qs.retire(now)
	q.used = now
	qs.Recent = append(qs.Recent, q)
	return &qs.Recent[len(qs.Recent)-1]
}

// wake takes a neighbour's Quality out of Idle, or else returns a new one.
func (qs *Qualities) wake(neighbour int) Quality {
	for rest := qs.Idle; len(rest) > 0; {
		start := len(qs.Idle) - len(rest)
		if q := unpackQuality(&rest); q.Neighbour == neighbour {
			qs.Idle = append(qs.Idle[:start], rest...)
			return q
		}
	}
	return Quality{Neighbour: neighbour}
}

// retire packs those that have become idle, and gives back the room of a busier time.
func (qs *Qualities) retire(now time.Duration) {
	qs.Recent = slices.DeleteFunc(qs.Recent, func(q Quality) bool {
		idle := now-q.used > idleAfter
		if idle {
			qs.Idle.add(q.pack(make(packed, 0, recordRoom)))
		}
		return idle
	})
	if room := 2 * (len(qs.Recent) + 1); cap(qs.Recent) > room {
		qs.Recent = append(make([]Quality, 0, room), qs.Recent...)
	}
}

// Pace says whether a node kept its radio busy, which in real time it may be too late for.
type Pace struct {
	// Backlogged is how long the node had more to send than the radio had room for. Starved is how
	// much of that the radio spent waiting.
	Backlogged, Starved time.Duration

	since time.Duration // when the frame that is now in front got there
}

// signal spares a logarithm for each frame from a neighbour that keeps still.
type signal struct{ watts, decibels float64 }

func (s *signal) dBm(watts float64) float64 {
	if watts != s.watts {
		*s = signal{watts, power.DBm(watts)}
	}
	return s.decibels
}

func (s *Stats) heard(now time.Duration, from wire.MAC, watts float64) {
	if watts > 0 {
		q := s.Quality.of(now, from)
		q.Heard++
		q.DBm += s.lastSignal.dBm(watts)
	}
}

func (s *Stats) settled(now time.Duration, h *handed, attempts driver.Attempts) {
	if h.waited {
		s.Pace.Backlogged += now - s.Pace.since
		s.Pace.Starved += attempts.Idle
	}
	s.Pace.since = now
	if len(h.Packets) > 0 {
		s.tried(now, h.Bytes.Dst(), len(h.Bytes), attempts)
	}
}

// tried takes the status of a data frame of so many bytes.
func (s *Stats) tried(now time.Duration, to wire.MAC, bytes int, attempts driver.Attempts) {
	if !to.IsGroup() && attempts.Tries > 0 {
		q, bits := s.Quality.of(now, to), float64(8*bytes)
		q.Sent++
		q.Tries += attempts.Tries
		q.Bits += bits
		q.Seconds += bits / float64(attempts.Rate)
	}
}
