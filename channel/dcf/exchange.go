package dcf

import (
	"slices"
	"time"
)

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
	t, data := &s.air.timing, s.dataFrame()
	if data.to == everyone || !s.air.config.Radio.RTS {
		s.transmit(data)
		return
	}
	reserves := t.sifs + t.airtime(ackLen, t.cts) + t.sifs + t.airtime(data.length(), data.rate) + data.reserves
	s.transmit(s.air.frame(rtsFrame, data.to, t.basic, reserves))
	s.air.release(data)
}

func (s *station) dataFrame() *transmission {
	t, m := &s.air.timing, s.queue[0]
	tx := s.air.frame(dataFrame, m.to, t.basic, 0)
	if tx.msdu = m; m.to != everyone {
		tx.rate, tx.reserves = t.data, t.sifs+t.airtime(ackLen, t.ack)
	}
	return tx
}

func (a *air) frame(kind frameKind, to int, r *rate, reserves time.Duration) *transmission {
	tx := a.spareFrames.take()
	tx.kind, tx.to, tx.rate, tx.reserves = kind, to, r, reserves
	return tx
}

// transmitted follows the start of each of the station's frames.
func (s *station) transmitted(tx *transmission) {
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
	t := &s.air.timing
	s.awaitResponse(tx.end + t.sifs + t.slot + t.preamble + t.header)
}

// ended follows the end of each of the station's frames.
func (s *station) ended(tx *transmission) {
	if s.state == broadcasting && tx.msdu == s.queue[0] {
		s.finish(false)
	}
}

func (s *station) awaitResponse(until time.Duration) {
	s.timeoutAt = until
	s.setTimer(until, timeoutEvent, nil)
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
	if s.state == awaitingACK {
		s.queue[0].retry = true
	}
	if s.state == awaitingACK && s.air.config.Radio.RTS {
		s.longTries++
	} else {
		s.shortTries++
	}
	if s.shortTries == shortLimit || s.longTries == longLimit {
		s.finish(true)
		return
	}
	s.widenWindow()
	s.releaseMedium()
}

func (s *station) finish(failed bool) {
	s.report(nil, failed)
	s.air.spareMSDUs.put(s.queue[0])
	s.queue = slices.Delete(s.queue, 0, 1)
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
		s.report(tx.msdu.frame, false)
	}
	var response *transmission
	switch {
	case tx.to != s.id:
		s.setNAV(tx)
	case tx.kind == dataFrame:
		response = a.frame(ackFrame, tx.from, t.ack, 0)
	case tx.kind == rtsFrame && s.navUntil <= a.now:
		response = a.frame(ctsFrame, tx.from, t.cts, tx.reserves-t.sifs-t.airtime(ackLen, t.cts))
	case tx.kind == ctsFrame && s.state == awaitingCTS:
		s.state, s.shortTries, s.timeoutAt = cleared, 0, 0
		response = s.dataFrame()
	case tx.kind == ackFrame && s.state == awaitingACK:
		s.finish(false)
	}
	if response != nil {
		s.setTimer(a.now+t.sifs, respondEvent, response)
	}
}
