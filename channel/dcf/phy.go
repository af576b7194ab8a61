package dcf

import (
	"math"
	"time"

	"meshemu/channel"
	"meshemu/internal/power"
)

// transmission is one frame on the air.
type transmission struct {
	number     int32 // its place in air.frames, which it keeps when it is reused
	kind       frameKind
	from, to   int
	rate       *rate
	start, end time.Duration
	// reserves is the Duration field: how long after its end the frame keeps others quiet.
	reserves time.Duration
	msdu     *msdu // of a data frame
	// heardSINR is, in an ACK or CTS, that of the frame which it answers. Ideal rate control peeks at it.
	heardSINR float64
	// signals has all stations that sense it, unless they are on the list of a host, which ends just before it.
	signals []signal
	host    *transmission
	// borrowed says that signals is the mean of the sender's paths.
	borrowed bool
}

// receiver is a station's physical layer. It locks on to one frame at a time, the first that it
// can, and stays with it however strong a later one is. All others are interference.
type receiver struct {
	lockedWatts float64
	// The hazards are -ln P(no error), up to the time scored.
	headerHazard, payloadHazard float64
	scored                      time.Duration
	lastNoise                   float64 // of the stretch that was scored last
	// payloadFrom is when the payload of the last frame that was locked on to began, or will begin.
	payloadFrom time.Duration
}

func (a *air) newFrame() *transmission {
	if len(a.spareFrames) == 0 {
		tx := &transmission{number: int32(len(a.frames))}
		a.frames = append(a.frames, tx)
		return tx
	}
	return a.spareFrames.take()
}

func (a *air) release(tx *transmission) {
	tx.msdu, tx.host, tx.heardSINR = nil, nil, 0
	a.spareFrames.put(tx)
}

// transmit puts a frame on the air now, whatever the station was hearing.
func (s *station) transmit(tx *transmission) {
	a := s.air
	if a.crowded {
		a.prefetchHearers(s.id)
	}
	tx.from, tx.start = s.id, a.now
	tx.end = a.now + tx.rate.airtime(tx.length())
	s.mediumBusy(tx.end)
	s.held = s.held && s.locked == nil // see carrier.go
	s.locked, s.deafUntil, s.sentAt = nil, tx.end, a.now
	s.eifsUntil = 0
	if a.config.Air != nil {
		a.config.Air(channel.Transmission{At: a.now, Node: s.id, Rate: tx.rate.bitRate, MPDU: tx.mpdu()})
	}
	a.events.Push(tx.start+detection, event{kind: arriveEvent, frame: tx.number})
	a.events.Push(tx.end, event{kind: endEvent, frame: tx.number})
	s.transmitted(tx)
}

func (s *station) sense(tx *transmission, watts float64) {
	if s.locked != nil {
		s.score()
	}
	s.sensed++
	s.watts += watts
	switch {
	case !s.air.model.Physical:
		if s.slots > 0 { // mediumBusy, without a call for each station that is idle
			s.countDown()
		}
		s.busyUntil = max(s.busyUntil, tx.end)
	case s.locked != nil || s.watts >= s.air.model.Busy:
		s.listen(tx)
	}
	if s.locked != nil && tx.start < s.locked.start+detection {
		// The two began together, so the choice is still open, and goes to the stronger.
		if s.detectable(s.locked, s.lockedWatts) {
			return
		}
		s.locked, s.payloadFrom = nil, 0
	}
	if watts >= s.air.model.Decode && s.locked == nil && tx.start >= s.deafUntil && s.detectable(tx, watts) {
		s.locked, s.lockedWatts = tx, watts
		s.headerHazard, s.payloadHazard = 0, 0
		s.scored, s.payloadFrom = tx.start+tx.rate.preamble, tx.start+tx.rate.preamble+tx.rate.header
	}
}

// noise is all that a frame is received against.
func (s *station) noise(tx *transmission, watts float64) float64 {
	if s.watts <= watts {
		return tx.rate.noise
	}
	return s.watts - watts + tx.rate.noise
}

// reaches reports whether watts over noise is at least an SINR. Mostly it is by far, which shows without dividing.
func reaches(sinr, watts, noise float64) bool {
	return watts >= 1.001*sinr*noise || watts/noise >= sinr
}

func (s *station) detectable(tx *transmission, watts float64) bool {
	return watts >= s.air.model.Decode && reaches(power.DetectionSINR, watts, s.noise(tx, watts))
}

// score adds the risk of error in the locked frame since the interference last changed.
func (s *station) score() {
	now, r := s.air.now, s.locked.rate
	if now <= s.scored {
		return
	}
	if s.lastNoise = s.noise(s.locked, s.lockedWatts); !reaches(r.clean, s.lockedWatts, s.lastNoise) {
		sinr, headerEnd := s.lockedWatts/s.lastNoise, min(max(s.payloadFrom, s.scored), now)
		s.headerHazard += r.headerRate.risk(sinr, headerEnd-s.scored)
		s.payloadHazard += r.risk(sinr, now-headerEnd)
	}
	s.scored = now
}

// risk returns -ln P(no error) over a stretch of time.
func (r *rate) risk(sinr float64, stretch time.Duration) float64 {
	if stretch == 0 {
		return 0
	}
	return float64(stretch) * float64(r.bitRate) * 1e-9 * r.Hazard(sinr)
}

func (s *station) survives(hazard float64) bool { return hazard == 0 || s.isLucky(hazard) }

func (s *station) isLucky(hazard float64) bool { return s.noiseRand.Float64() < math.Exp(-hazard) }

func (s *station) decode() {
	tx := s.locked
	s.locked, s.deafUntil = nil, tx.end
	switch {
	case !s.survives(s.headerHazard): // the MAC never learns that it was a frame
	case !s.survives(s.payloadHazard):
		s.eifsUntil = tx.end + s.air.timing.sifs + s.air.timing.slowestACK
	default:
		s.cancelEIFS()
		s.receive(tx)
	}
}
