package importer

import (
	"cmp"
	"math"
	"slices"
	"time"

	"meshemu/channel"
	"meshemu/emulator/internal/layout"
)

// Movement is the motion of the nodes in a trace.
type Movement struct {
	File
	// Nodes is indexed by the file's own numbers, and is nil where they have a gap.
	Nodes []*Mover
}

// Mover is one node of a trace.
type Mover struct {
	// Line is where the file first names the node.
	Line int
	// Start is where it is at time 0, if Placed.
	Start  layout.Point
	Placed bool

	track  channel.Track // the whole motion, if Placed
	orders []order       // or else what it is told, in order of time
}

// ReadMovement reads an ns-2 or BonnMotion trace.
func ReadMovement(path string) (*Movement, error) {
	return load(reading{path, "movement"}, maxMovementSize, parseMovement)
}

func parseMovement(text string) (*Movement, error) {
	parse := parseBonnMotion
	if isTcl(text) {
		parse = parseSetdest
	}
	m, err := parse(text)
	if err == nil && len(m.Nodes) == 0 {
		return nil, errorAt(0, "has no nodes")
	}
	return m, err
}

// Track returns the node's motion for at least the given time. It starts at from unless it is Placed.
func (m *Mover) Track(from layout.Point, duration time.Duration) channel.Track {
	track := m.track
	if !m.Placed {
		track = follow(from, m.orders)
	}
	last, _ := slices.BinarySearchFunc(track, duration, func(w channel.Waypoint, at time.Duration) int { return cmp.Compare(w.At, at) })
	return slices.Clip(track[:min(last+1, len(track))])
}

// Span returns when the first node starts to move and when the last one stops, or false if none
// moves. start gives the place of a node that is not Placed.
func (m *Movement) Span(start []layout.Point) (from, to time.Duration, moves bool) {
	from = math.MaxInt64
	for n, node := range m.Nodes {
		if node == nil {
			continue
		}
		track := node.Track(start[n], math.MaxInt64)
		first, last := 0, len(track)-1
		for first < last && placeOf(track[first]) == placeOf(track[first+1]) {
			first++
		}
		if first < last {
			from, to, moves = min(from, track[first].At), max(to, track[last].At), true
		}
	}
	return from, to, moves
}

func placeOf(w channel.Waypoint) layout.Point { return layout.Point{X: w.X, Y: w.Y} }

const (
	// jumpTime is how long a node takes for a move that the file gives no time.
	jumpTime = time.Microsecond
	// longestLeg, in seconds, cuts short a leg at a speed near 0, whose time would overflow.
	longestLeg = 1e9
)

// halt ends a track at a time, wherever the node is then.
func halt(track channel.Track, at time.Duration) channel.Track {
	x, y := track.Position(at)
	for len(track) > 0 && track[len(track)-1].At >= at {
		track = track[:len(track)-1]
	}
	return append(track, channel.Waypoint{At: at, X: x, Y: y})
}

// jump ends a track with the node at a place, wherever it was an instant before.
func jump(track channel.Track, at time.Duration, to layout.Point) channel.Track {
	if at == 0 {
		return layout.Still(to)
	}
	return append(halt(track, max(at-jumpTime, 0)), channel.Waypoint{At: at, X: to.X, Y: to.Y})
}

// head sends the node from wherever it is at a time straight to a place.
func head(track channel.Track, at time.Duration, to layout.Point, speed float64) channel.Track {
	track = halt(track, at)
	from := track[len(track)-1]
	distance := math.Hypot(to.X-from.X, to.Y-from.Y)
	if speed == 0 || distance == 0 {
		return track
	}
	took := distance / speed
	if took > longestLeg {
		part := longestLeg / took
		to, took = layout.Point{X: from.X + part*(to.X-from.X), Y: from.Y + part*(to.Y-from.Y)}, longestLeg
	}
	return append(track, channel.Waypoint{At: at + max(duration(took), jumpTime), X: to.X, Y: to.Y})
}

// heights notices a third coordinate that matters.
type heights struct {
	first   *float64
	differs int // the first line with another height
}

func (h *heights) add(z float64, line int) {
	if h.first == nil {
		h.first = new(z)
	} else if z != *h.first && h.differs == 0 {
		h.differs = line
	}
}

func (h *heights) note(notes *Notes) {
	if h.differs > 0 {
		notes.add(h.differs, "the nodes are at different heights, which are not used: all are on one plane")
	}
}
