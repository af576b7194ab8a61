package dcf

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"meshemu/internal/prefetch"
)

// arrive is the moment at which other stations notice a frame.
func (a *air) arrive(tx *transmission) {
	p := a.space.from(tx.from, a.now)
	signals, weakest := p.mean, p.weakest
	if a.space.moving {
		signals, weakest = a.space.measure(tx.from, p, a.now, a.signals.take())
	}
	if tx.borrowed = !a.space.moving; a.config.Radio.FadingM > 0 || weakest < tx.rate.floor || a.off > 0 {
		if tx.borrowed {
			signals, tx.borrowed = append(a.signals.take(), signals...), false
		}
		if a.config.Radio.FadingM > 0 || p.deliveries != nil {
			a.draw(tx.from, signals, p.deliveries)
		}
		if signals = atLeast(tx.rate.floor, signals); a.off > 0 {
			signals = slices.DeleteFunc(signals, func(s signal) bool { return s.at.off })
		}
	}
	tx.signals = signals
	others := a.raise(tx)
	for i := 0; i < len(others) && a.crowded; i++ {
		s := signals[others[i]].at
		prefetch.Between(&s.access, &s.exchange)
	}
	for _, i := range others {
		signals[i].at.sense(tx, signals[i].watts)
	}
	a.signals.keep(tx)
}

// draw turns mean powers into those of one frame.
func (a *air) draw(from int, signals []signal, deliveries []float64) {
	for i := range signals {
		signal, s := &signals[i], signals[i].at
		if signal.watts == 0 || s.off {
			continue
		}
		if deliveries != nil && deliveries[i] < 1 && s.noiseRand.Float64() >= deliveries[i] {
			signal.watts = a.model.Sensed * a.space.gain(from, s.id)
		}
		if shape := a.config.Radio.FadingM; shape > 0 {
			signal.watts *= distuv.Gamma{Alpha: shape, Beta: shape, Src: &s.noiseRand.source}.Rand()
		}
	}
}

// alone is the only frame on the disc's air, as most are at light load. Its power can matter to no idle station
// until a second comes, so it is not added there before then.
type alone struct {
	tx     *transmission // or nil
	others []uint16      // as from raiseIdle
}

// raise is raiseIdle, or less for a frame that is alone.
func (a *air) raise(tx *transmission) []uint16 {
	if a.onAir++; a.onAir == 1 && !a.model.Physical {
		a.alone = alone{tx, a.holdIdle(tx)}
		return a.alone.others
	}
	if first := a.alone.tx; first != nil {
		for _, signal := range first.signals {
			signal.at.sensed, signal.at.watts = 1, signal.watts
		}
		a.alone.tx = nil
	}
	return a.raiseIdle(tx)
}

func (a *air) holdIdle(tx *transmission) []uint16 {
	decode, end, others, count := a.model.Decode, tx.end, &a.places, 0
	for i, signal := range tx.signals {
		if m := &signal.at.medium; signal.watts < decode && m.slots == 0 {
			m.busyUntil = max(m.busyUntil, end)
		} else {
			others[uint16(count)], count = uint16(i), count+1
		}
	}
	return others[:count]
}

// raiseIdle is sense for the many stations that a frame finds idle or waiting, and leaves so. It returns the places
// of the other signals, which are valid until it or lowerIdle is next called. Its loop makes no call, and has no
// branch that the processor could not foresee.
func (a *air) raiseIdle(tx *transmission) []uint16 {
	// On the disc, a station that has been counting slots must take off those that have passed.
	notable, counting, busyUntil := a.model.Decode, a.now, tx.end
	if a.model.Physical {
		notable, counting, busyUntil = a.model.Busy, 0, 0
	}
	others, count := &a.places, 0
	for i, signal := range tx.signals {
		m := &signal.at.medium
		other := bit(m.watts+signal.watts >= notable) | bit(m.locked != nil) | bit(m.slots > 0)&bit(m.busyUntil < counting)
		others[uint16(count)], count = uint16(i), count+other
		m.sensed += int32(1 - other)
		m.watts += zeroIf(other, signal.watts)
		m.busyUntil = max(m.busyUntil, busyUntil&time.Duration(other-1))
	}
	return others[:count]
}

// end takes a frame off the air.
func (a *air) end(tx *transmission) {
	others := a.alone.others
	if a.onAir--; a.alone.tx == nil {
		others = a.lowerIdle(tx)
	}
	a.alone.tx = nil
	for _, i := range others {
		s := tx.signals[i].at
		if s.locked != nil {
			s.score()
		}
		s.lower(1, tx.signals[i].watts)
		if s.locked != nil && (s.locked == tx || s.locked.host == tx) {
			s.decode()
		}
		if s.held && s.watts < a.model.Busy {
			s.endHold()
		}
	}
	sender := &a.stations[tx.from]
	if a.model.Physical && sender.watts >= loudWatts {
		sender.hold()
	}
	sender.ended(tx)
	a.signals.end(tx)
	a.release(tx)
}

// lowerIdle is raiseIdle for the end of a frame.
func (a *air) lowerIdle(tx *transmission) []uint16 {
	others, count := &a.places, 0
	for i, signal := range tx.signals {
		m := &signal.at.medium
		other := bit(m.locked != nil) | bit(m.held)
		others[uint16(count)], count = uint16(i), count+other
		m.lower(int32(1-other), zeroIf(other, signal.watts))
	}
	return others[:count]
}

func (m *medium) lower(frames int32, watts float64) {
	m.sensed -= frames
	m.watts = zeroIf(bit(m.sensed == 0), m.watts-watts) // rounding errors must not add up
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func zeroIf(bit int, x float64) float64 {
	return math.Float64frombits(math.Float64bits(x) & uint64(bit-1))
}
