// Package dcf is the built-in channel: the distributed coordination function of 802.11, over a
// physical layer of summed interference and bit errors. Where the standard leaves room it does what
// ns-3 does, so that the two can stand in for each other; docs/modes.md lists where they differ.
//
//	timing.go    how long frames and gaps last
//	space.go     who reaches whom
//	measure.go   and how strongly
//	motion.go    where the nodes are
//	cells.go     who is near whom
//	spread.go    bringing a frame to the stations, and taking it away
//	phy.go       transmitting, sensing and receiving
//	signals.go   the store of the powers on the air
//	carrier.go   the physical radio's carrier sense
//	access.go    NAV and backoff
//	exchange.go  RTS, CTS, data, ACK and retries
//	control.go   the choice of rate, by minstrel.go or ideal.go unless it is constant
//	prefetch.go  asking early for what a crowd has let fall out of the processor's cache
//	mpdu.go      the bytes of a frame, for captures
package dcf

import (
	"math"
	"math/rand/v2"
	"time"

	"meshemu/channel"
	"meshemu/internal/power"
	"meshemu/internal/prefetch"
	"meshemu/internal/timeq"
)

// air is the channel.
type air struct {
	config   channel.Config
	model    power.Model
	timing   timing
	basic    *rate
	space    *space
	stations []station
	off      int // how many of them

	// constant is the one control of all stations, or nil if newControl makes one for each pair.
	constant   control
	newControl func(from, to int) control

	now     time.Duration
	events  timeq.Queue[event]
	reports []channel.Report

	// crowded says that the stations do not fit in the processor's cache.
	crowded bool

	frames      []*transmission // all that were ever made, by number
	spareFrames pool[transmission]
	spareMSDUs  pool[msdu]
	signals     signalStore
	onAir       int // frames that have arrived and not ended
	alone       alone
	places      [math.MaxUint16 + 1]uint16 // in a list of signals
}

// pool keeps objects for reuse.
type pool[T any] []*T

func (p *pool[T]) put(t *T) { *p = append(*p, t) }

func (p *pool[T]) take() *T {
	if len(*p) == 0 {
		return new(T)
	}
	t := (*p)[len(*p)-1]
	*p = (*p)[:len(*p)-1]
	return t
}

// station is one node's radio.
type station struct {
	medium
	access
	// epoch counts the station's switch-offs. A timer from an earlier one is void.
	epoch uint32
	receiver
	id int
	exchange

	// Backoff has its own stream, so that it does not depend on what the station happens to hear.
	backoffRand, noiseRand stream
	// controls has one for each recent receiver, under rate control.
	controls map[int]keptControl

	_ [24]byte // to a whole number of the cache's lines
}

// medium is all of a station that a frame touches when it is only sensed, as most are. It fills one line
// of the processor's cache.
type medium struct {
	air *air
	off bool
	// held and disturbed belong to the physical radio's carrier sense, and so does sentAt, the start of
	// the station's last transmission.
	held, disturbed bool
	sensed          int32   // frames on the air here
	watts           float64 // their sum
	locked          *transmission
	// deafUntil is the end of the station's last transmission or reception.
	sentAt, deafUntil time.Duration
	busyUntil         time.Duration // by carrier sense
	slots             int           // of backoff, left at the time countFrom
}

// stream is a random stream that lies wholly inside its station.
type stream struct {
	rand.Rand
	source rand.PCG
}

func (s *stream) seed(seeds *rand.Rand) {
	s.source.Seed(seeds.Uint64(), seeds.Uint64())
	s.Rand = *rand.New(&s.source)
}

type eventKind uint8

const (
	sendEvent eventKind = iota
	offEvent
	onEvent
	arriveEvent
	endEvent
	// The rest are a station's timers.
	accessEvent
	respondEvent
	timeoutEvent
	navResetEvent
	headerEvent
)

// event names its station and its frame by number. Pointers would keep the garbage collector busy
// whenever the queue moves them.
type event struct {
	kind           eventKind
	epoch          uint32
	station, frame int32
}

// New returns a channel, for a radio of 802.11a, b or g.
func New(config channel.Config) channel.Channel {
	a := &air{config: config, model: power.NewModel(config), crowded: len(config.Tracks) >= prefetch.Worthwhile}
	a.signals = signalStore{limit: maxSignals, hosts: map[time.Duration]*transmission{}}
	a.timing = newTiming(config.Radio, &a.model)
	rates := &rateSet{config.Radio, &a.model, map[int]*rate{}}
	a.basic = rates.get(config.Radio.BasicRate)
	a.chooseControl(rates)
	a.stations = make([]station, len(config.Tracks))
	a.space = newSpace(config, &a.model, a.stations)
	a.events.SetSpan((maxWindow + 1) * a.timing.slot)
	seeds := rand.New(rand.NewPCG(config.Seed, 0x802_11))
	for n := range a.stations {
		s := &a.stations[n]
		s.air, s.id = a, n
		s.backoffRand.seed(seeds)
		s.noiseRand.seed(seeds)
		s.resetWindow()
		s.drawBackoff()
	}
	return a
}

func (a *air) Send(at time.Duration, node int, frame []byte) {
	if a.crowded {
		a.prefetchSender(node)
	}
	tx := a.newFrame()
	tx.msdu = a.newMSDU(node, frame)
	a.events.Push(at, event{kind: sendEvent, station: int32(node), frame: tx.number})
}

func (a *air) Power(at time.Duration, node int, on bool) {
	kind := offEvent
	if on {
		kind = onEvent
	}
	a.events.Push(at, event{kind: kind, station: int32(node)})
}

func (a *air) Advance(limit time.Duration) (time.Duration, []channel.Report, error) {
	a.reports = a.reports[:0]
	for a.events.Next() < limit {
		var e event
		a.now, e = a.events.Pop()
		a.dispatch(e)
		if len(a.reports) > 0 {
			limit = min(limit, a.reports[0].At+channel.Latency)
		}
	}
	return limit, a.reports, nil
}

func (a *air) Close() error { return nil }

func (a *air) dispatch(e event) {
	s := &a.stations[e.station]
	if e.kind >= accessEvent && e.epoch != s.epoch {
		return
	}
	switch e.kind {
	case sendEvent:
		if s.enqueue(a.frames[e.frame].msdu); a.crowded {
			a.prefetchPaths(s.id)
		}
		a.release(a.frames[e.frame])
	case offEvent:
		s.switchOff()
	case onEvent:
		s.setOff(false)
	case arriveEvent:
		a.arrive(a.frames[e.frame])
	case endEvent:
		a.end(a.frames[e.frame])
	case accessEvent:
		s.accessTimer()
	case respondEvent:
		s.transmit(a.frames[e.frame])
	case timeoutEvent:
		s.responseTimer()
	case navResetEvent:
		s.navResetTimer()
	case headerEvent:
		s.headerTimer()
	}
}

func (s *station) setTimer(at time.Duration, kind eventKind) {
	s.air.events.Push(at, event{kind: kind, epoch: s.epoch, station: int32(s.id)})
}

func (s *station) respondAt(at time.Duration, tx *transmission) {
	s.air.events.Push(at, event{respondEvent, s.epoch, int32(s.id), tx.number})
}

func (s *station) setOff(off bool) {
	switch {
	case off && !s.off:
		s.air.off++
	case !off && s.off:
		s.air.off--
	}
	s.off = off
}

func (s *station) switchOff() {
	s.setOff(true)
	s.locked = nil
	s.epoch++
	if s.control != nil {
		s.control.abandoned(s.air.now)
	}
	s.exchange = exchange{sequence: s.sequence}
	s.accessAt = 0
	s.resetWindow()
}

// report adds a report for the caller to fill in.
func (s *station) report() *channel.Report {
	a := s.air
	a.reports = append(a.reports, channel.Report{})
	r := &a.reports[len(a.reports)-1]
	r.At, r.Node = a.now, s.id
	return r
}
