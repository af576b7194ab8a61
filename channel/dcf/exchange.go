package dcf

import "time"

type exchangeState uint8

const (
	contending exchangeState = iota // or idle, if the queue is empty
	broadcasting
	awaitingCTS
	cleared // the CTS has come, and the data frame is about to go
	awaitingACK
)

// exchange is a station's own frames and where the first of them stands.
type exchange struct {
	queue []*msdu
	state exchangeState
	// timeoutAt is the time of the one response timer that counts.
	timeoutAt             time.Duration
	shortTries, longTries int // that have failed
	sequence              uint16

	// control is that of the first frame's receiver, or nil until its exchange begins.
	control control
	// dataRate is for the present try. The frame has been sent so many times, the last at sentRate.
	dataRate       *rate
	sent, sentRate int
}

func (s *station) enqueue(m *msdu) {
	if s.off {
		return
	}
	if len(s.queue) == 0 {
		s.firstFrame()
	}
	m.sequence = s.sequence
	s.sequence++
	s.queue = append(s.queue, m)
	s.contend()
}

// begin starts an exchange, once the station has won the medium.
func (s *station) begin() {
	a, m := s.air, s.queue[0]
	if m.to == everyone {
		s.dataRate = a.basic
		s.transmit(s.dataFrame())
		return
	}
	if s.control == nil {
		s.control = s.controlFor(m.to)
	}
	s.dataRate = s.control.dataRate()
	data := s.dataFrame()
	if !a.config.Radio.RTS {
		s.transmit(data)
		return
	}
	r := s.control.rtsRate()
	reserves := a.timing.answerTime(r) + a.timing.sifs + data.rate.airtime(data.length()) + data.reserves
	s.transmit(a.frame(rtsFrame, data.to, r, reserves))
	a.release(data)
}

func (s *station) dataFrame() *transmission {
	m := s.queue[0]
	tx := s.air.frame(dataFrame, m.to, s.dataRate, 0)
	if tx.msdu = m; m.to != everyone {
		tx.reserves = s.air.timing.answerTime(tx.rate)
	}
	return tx
}

func (a *air) frame(kind frameKind, to int, r *rate, reserves time.Duration) *transmission {
	tx := a.newFrame()
	tx.kind, tx.to, tx.rate, tx.reserves = kind, to, r, reserves
	return tx
}

// transmitted follows the start of each of the station's frames.
func (s *station) transmitted(tx *transmission) {
	if tx.kind == dataFrame {
		s.sent, s.sentRate = s.sent+1, tx.rate.bitRate
	}
	switch {
	case tx.kind == rtsFrame:
		s.state = awaitingCTS
	case tx.kind != dataFrame:
		return
	case tx.to == everyone:
		s.state = broadcasting
		return
	default:
		s.state = awaitingACK
	}
	t, answer := &s.air.timing, tx.rate.answer
	s.awaitResponse(tx.end + t.sifs + t.slot + answer.preamble + answer.header)
}

// ended follows the end of each of the station's frames.
func (s *station) ended(tx *transmission) {
	if s.state == broadcasting && tx.msdu == s.queue[0] {
		s.finish(false)
	}
}

func (s *station) awaitResponse(until time.Duration) {
	s.timeoutAt = until
	s.setTimer(until, timeoutEvent)
}

func (s *station) responseTimer() {
	now := s.air.now
	if s.timeoutAt != now {
		return
	}
	if s.locked != nil && s.payloadFrom <= now {
		s.awaitResponse(s.locked.end) // it may be the response
		return
	}
	s.timeoutAt = 0
	s.mediumBusy(now)
	tries, limit := &s.shortTries, shortLimit
	if s.state == awaitingACK && s.air.config.Radio.RTS {
		tries, limit = &s.longTries, longLimit
	}
	*tries++
	spent := *tries >= limit
	if s.state == awaitingACK {
		s.queue[0].retry = true
		spent = s.control.missed(now, spent)
	} else if spent {
		s.control.abandoned(now)
	}
	if spent {
		s.finish(true)
		return
	}
	s.widenWindow()
	s.releaseMedium()
}

func (s *station) finish(failed bool) {
	status := s.report()
	status.Failed, status.Rate, status.Tries = failed, s.sentRate, s.sent
	s.control, s.sent, s.sentRate = nil, 0, 0
	s.air.releaseMSDU(s.queue[0])
	s.queue = s.queue[:copy(s.queue, s.queue[1:])]
	s.shortTries, s.longTries, s.timeoutAt = 0, 0, 0
	s.resetWindow()
	s.releaseMedium()
}

// releaseMedium starts a backoff, also when nothing is left to send.
func (s *station) releaseMedium() {
	s.state = contending
	s.drawBackoff()
	s.contend()
}

// receive takes a frame that was decoded.
func (s *station) receive(tx *transmission) {
	a, t := s.air, &s.air.timing
	if tx.kind == dataFrame && tx.msdu.firstTimeAt(s.id) {
		heard := s.report()
		heard.Frame, heard.Watts = tx.msdu.frame, s.lockedWatts
	}
	switch {
	case tx.to != s.id:
		s.setNAV(tx)
	case tx.kind == dataFrame:
		s.answer(tx, ackFrame, 0)
	case tx.kind == rtsFrame && s.navUntil <= a.now:
		s.answer(tx, ctsFrame, tx.reserves-t.answerTime(tx.rate))
	case tx.kind == ctsFrame && s.state == awaitingCTS:
		s.state, s.shortTries, s.timeoutAt = cleared, 0, 0
		s.control.cleared(tx.heardSINR)
		s.respondAt(a.now+t.sifs, s.dataFrame())
	case tx.kind == ackFrame && s.state == awaitingACK:
		s.control.acked(a.now, tx.heardSINR)
		s.finish(false)
	}
}

// answer sends an ACK or a CTS. Frames reach everyone at once, so on long links the answer instead
// waits for as long as the two would have travelled.
func (s *station) answer(tx *transmission, kind frameKind, reserves time.Duration) {
	a := s.air
	response, from := a.frame(kind, tx.from, tx.rate.answer, reserves), a.now
	response.heardSINR = s.lockedWatts / s.lastNoise
	if a.timing.longLinks {
		from += 2 * a.space.travelTime(tx.from, s.id, a.now)
		s.deafUntil = from
		s.mediumBusy(from)
	}
	s.respondAt(from+a.timing.sifs, response)
}
