package dcf

import (
	"math"
	"slices"
	"time"

	"meshemu/internal/power"
	"meshemu/protocols/wire"
)

// measure returns the mean signals of a node's frame that are strong enough to matter, and a power that none
// of them is below. It uses the room in signals.
//
// Among moving nodes this runs for every frame. So the usual models have loops that make no call, which are
// twice as fast. In between those, the signals have metres in place of watts.
func (s *space) measure(node int, p *paths, now time.Duration, signals []signal) (_ []signal, weakest float64) {
	m := s.model
	signals = slices.Grow(signals[:0], len(p.near))[:len(p.near)]
	switch {
	case p.gains == nil && m.Exponent == 0 && !m.Physical:
		signals = s.distances(node, p.near, now, signals)
		weakest = twoRay(m, signals)
	case p.gains == nil && m.IsWhole():
		signals = s.distances(node, p.near, now, signals)
		weakest = logDistance(m, signals)
	default:
		signals, weakest = s.anyModel(node, p, now, signals)
	}
	if m.Physical && weakest < m.Followed {
		return atLeast(m.Followed, signals), m.Followed
	}
	return signals, weakest
}

func (s *space) anyModel(node int, p *paths, now time.Duration, signals []signal) (_ []signal, weakest float64) {
	m, found, weakest := s.model, 0, math.Inf(1)
	x, y, z := s.legs[node].at(now)
	for i, to := range p.near {
		toX, toY, toZ := s.legs[to].at(now)
		dx, dy, dz := toX-x, toY-y, toZ-z
		metres := math.Sqrt(dx*dx + dy*dy + dz*dz)
		if !m.Physical && metres > m.Reach {
			continue
		}
		watts := m.Over(metres, z, toZ)
		if p.gains != nil {
			watts *= p.gains[i]
		}
		if signals[found], found = (signal{&s.stations[to], watts}), found+1; watts < weakest {
			weakest = watts
		}
	}
	return signals[:found], weakest
}

func (s *space) distances(node int, near []wire.Node, now time.Duration, signals []signal) []signal {
	legs, stations, reach, found := s.legs, s.stations, s.model.Reach, 0
	x, y, z := legs[node].at(now)
	for _, to := range near {
		toX, toY, toZ := legs[to].at(now)
		dx, dy, dz := toX-x, toY-y, toZ-z
		metres := math.Sqrt(dx*dx + dy*dy + dz*dz)
		signals[found] = signal{&stations[to], metres}
		found += bit(metres <= reach)
	}
	return signals[:found]
}

func twoRay(m *power.Model, signals []signal) (weakest float64) {
	weakest = math.Inf(1)
	for i := range signals {
		watts := m.Tx * m.TwoRay(signals[i].watts, power.AntennaHeight*power.AntennaHeight)
		if signals[i].watts = watts; watts < weakest {
			weakest = watts
		}
	}
	return weakest
}

func logDistance(m *power.Model, signals []signal) (weakest float64) {
	weakest = math.Inf(1)
	for i := range signals {
		watts := m.Tx * m.Whole(signals[i].watts)
		if signals[i].watts = watts; watts < weakest {
			weakest = watts
		}
	}
	return weakest
}
