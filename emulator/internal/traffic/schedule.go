package traffic

import (
	"math"
	"math/rand/v2"
	"time"

	"meshemu/emulator/internal/scenario"
)

// Schedule yields the times at which a flow sends.
type Schedule struct {
	flow scenario.Flow
	rng  *rand.Rand
	// The clock of a flow stands still during silences. All three are in nanoseconds.
	active, silence, burstEnd float64
	count                     int
}

// NewSchedule returns the schedule of a flow, which draws from the flow's own stream.
func NewSchedule(flow scenario.Flow, rng *rand.Rand) *Schedule {
	s := &Schedule{flow: flow, rng: rng, burstEnd: math.Inf(1)}
	if flow.Pattern == "onoff" {
		s.burstEnd = rng.ExpFloat64() * float64(flow.On)
	}
	return s
}

// Next returns the time of the next packet, or false when the flow has stopped.
func (s *Schedule) Next() (time.Duration, bool) {
	gap, length := float64(time.Second)/s.flow.PPS, float64(s.flow.Stop-s.flow.Start)
	switch {
	case s.flow.Pattern == "poisson":
		s.active += s.rng.ExpFloat64() * gap
	case s.flow.Pattern == "jitter" && s.count > 0:
		s.active += scenario.JitteredGap(gap, s.rng)
	default:
		s.active = float64(s.count) * gap
	}
	s.count++
	for s.active > s.burstEnd && s.burstEnd+s.silence < length {
		s.silence += s.rng.ExpFloat64() * float64(s.flow.Off)
		s.burstEnd += s.rng.ExpFloat64() * float64(s.flow.On)
	}
	offset := math.Round(s.active + s.silence)
	if !(offset < length) {
		return 0, false
	}
	return s.flow.Start + time.Duration(offset), true
}
