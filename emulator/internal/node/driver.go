package node

import (
	"maps"
	"time"

	"meshemu/channel"
	"meshemu/internal/cosim"
	"meshemu/internal/power"
	"meshemu/protocols/wire"
)

// RadioPlan is what a node's driver knows of its radio.
type RadioPlan struct {
	// Aggregates says that the radio gathers frames in A-MPDUs.
	Aggregates bool
	// Adapts says that the rate is not constant.
	Adapts bool
	// Steps says what signal each rate needs. It is empty at a constant rate, and in a user's script.
	Steps []Step
}

// Step is a bit rate, and the power that it needs.
type Step struct {
	Watts   float64
	BitRate int
}

// NewRadioPlan works out what a driver would know.
func NewRadioPlan(radio channel.Radio) RadioPlan {
	plan := RadioPlan{Aggregates: radio.Aggregation, Adapts: radio.Control != ""}
	if plan.Adapts && radio.Control != cosim.Control {
		model := power.NewModel(channel.Config{Radio: radio})
		for _, rate := range power.DataRates(radio) {
			plan.Steps = append(plan.Steps, Step{model.Needs(radio, rate), rate.BitRate})
		}
	}
	return plan
}

// peer is what a driver remembers of a neighbour, under rate control.
type peer struct {
	// watts and bitTime are moving averages, and 0 before the first sample.
	watts, bitTime float64
	// sentAt is the time of the last frame to it, and seenAt of the last to or from it.
	sentAt, seenAt time.Duration
}

const (
	// weight is that of each new sample in a moving average.
	weight = 1.0 / 8
	// rateMemory is how long the rates of past frames say more than the signal does.
	rateMemory = 10 * time.Second
	// peerMemory is how long a silent neighbour is sure to be remembered.
	peerMemory = 2 * time.Minute
)

func average(mean *float64, sample float64) {
	if *mean == 0 {
		*mean = sample
	}
	*mean += weight * (sample - *mean)
}

// wifi is the protocols.Radio of one life.
type wifi struct {
	node    *Node
	peers   map[wire.MAC]*peer
	sweptAt time.Duration // when peers were last forgotten
}

func (w *wifi) Signal() (float64, bool) {
	if w.node.watts == 0 {
		return 0, false
	}
	return power.DBm(w.node.watts), true
}

func (w *wifi) Attempts() (tries, bitRate int) { return w.node.attempts.Tries, w.node.attempts.Rate }

func (w *wifi) RateTo(neighbour wire.MAC) int {
	plan, p := w.node.plan, w.peers[neighbour]
	switch {
	case p == nil:
		return plan.Config.BitRate
	case p.bitTime > 0 && (w.node.agenda.now-p.sentAt < rateMemory || len(plan.Radio.Steps) == 0):
		return int(1/p.bitTime + 0.5)
	case len(plan.Radio.Steps) == 0 || p.watts == 0:
		return plan.Config.BitRate
	}
	return plan.Radio.RateAt(p.watts)
}

// RateAt returns the fastest of the Steps that a signal bears, or else the first.
func (r RadioPlan) RateAt(watts float64) int {
	best := r.Steps[0].BitRate
	for _, step := range r.Steps {
		if watts >= step.Watts {
			best = max(best, step.BitRate)
		}
	}
	return best
}

// peer notes a frame to or from a neighbour. A new neighbour may take the place of those long silent.
func (w *wifi) peer(mac wire.MAC) *peer {
	p, now := w.peers[mac], w.node.agenda.now
	if p == nil {
		if p = new(peer); w.peers == nil {
			w.peers = map[wire.MAC]*peer{}
		}
		if now-w.sweptAt > peerMemory/4 {
			maps.DeleteFunc(w.peers, func(_ wire.MAC, p *peer) bool { return now-p.seenAt > peerMemory })
			w.sweptAt = now
		}
		w.peers[mac] = p
	}
	p.seenAt = now
	return p
}

func (w *wifi) hear(from wire.MAC, watts float64) { average(&w.peer(from).watts, watts) }

func (w *wifi) sent(to wire.MAC, bitRate int) {
	if bitRate > 0 && !to.IsGroup() {
		p := w.peer(to)
		average(&p.bitTime, 1/float64(bitRate))
		p.sentAt = w.node.agenda.now
	}
}
