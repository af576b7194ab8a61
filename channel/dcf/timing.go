package dcf

import (
	"time"

	"meshemu/channel"
	"meshemu/internal/power"
)

const (
	us = time.Microsecond
	// detection is how long a radio takes to notice a frame. Two that start closer together than
	// this cannot hear each other in time, and collide.
	detection = 4 * us

	maxWindow = 1023
	// A frame is tried shortLimit times, or longLimit times once its RTS has been answered.
	shortLimit = 7
	longLimit  = 4

	// Lengths in bytes, with the FCS. A data frame has LLC/SNAP in place of the Ethernet header.
	ackLen       = 14
	rtsLen       = 20
	dataOverhead = 24 + 8 + 4 - ethernetLen
)

// timing has the constants of a standard.
type timing struct {
	slot, sifs time.Duration
	difs       time.Duration
	// slowestACK is how long an ACK at the lowest rate lasts. After a frame that it could not decode,
	// a station leaves room for one.
	slowestACK time.Duration
	minWindow  int
	// longLinks says that the slot has been lengthened for the time that signals travel.
	longLinks bool
}

func newTiming(radio channel.Radio, model *power.Model) timing {
	t := timing{slot: model.Slot, sifs: 10 * us, slowestACK: 304 * us, minWindow: 15,
		longLinks: model.Slot > power.StandardSlot(radio)}
	switch radio.Standard {
	case channel.Dot11a:
		t.sifs, t.slowestACK = 16*us, 44*us
	case channel.Dot11b:
		t.minWindow = 31
	}
	t.difs = t.sifs + 2*t.slot
	return t
}

// rate is a bit rate, with the layout of its frames and the errors of its modulation and code.
type rate struct {
	bitRate int
	*power.Curve
	ofdm bool
	// A frame is a preamble, a PHY header, the payload and, in 802.11g, a silent extension.
	preamble, header, extension time.Duration
	headerRate                  *rate
	// answer is the rate of an ACK or CTS: the fastest mandatory one that is no faster than this.
	answer *rate
	// width is in MHz. A frame has no effect below floor, and is received against noise, both in watts.
	width, floor, noise float64
	// clean is the SINR from which errors are negligible, in the header too.
	clean float64
}

// rateSet makes each of a radio's rates once, when it is first needed.
type rateSet struct {
	radio channel.Radio
	model *power.Model
	made  map[int]*rate
}

func (set *rateSet) get(bitRate int) *rate {
	if r := set.made[bitRate]; r != nil {
		return r
	}
	legacy := power.Legacy(bitRate)
	r := &rate{bitRate: bitRate, Curve: power.CurveOf(bitRate), preamble: 144 * us, header: 48 * us,
		width: float64(legacy.Width()), floor: set.model.Sense, noise: set.model.NoiseOver(set.radio, legacy)}
	set.made[bitRate] = r
	mandatory := channel.Dot11b.Rates()
	if r.ofdm = !power.IsDSSS(bitRate); r.ofdm {
		mandatory, r.preamble, r.header = []int{6e6, 12e6, 24e6}, 16*us, 4*us
		if set.radio.Standard == channel.Dot11g {
			r.extension = 6 * us
		}
	}
	if set.model.Physical {
		r.floor *= r.width / 20
	}
	r.headerRate = set.get(mandatory[0])
	r.clean = max(r.CleanFrom(), r.headerRate.CleanFrom())
	for _, m := range mandatory {
		if m <= bitRate {
			r.answer = set.get(m)
		}
	}
	return r
}

// airtime is how long a frame of so many bytes lasts.
func (r *rate) airtime(bytes int) time.Duration {
	bits, unit := int64(8*bytes), us
	if r.ofdm {
		const serviceAndTail, symbol = 16 + 6, 4 * us
		bits, unit = bits+serviceAndTail, symbol
	}
	perUnit := int64(r.bitRate) * int64(unit) // bits, times 1e9
	units := (bits*int64(time.Second) + perUnit - 1) / perUnit
	return r.preamble + r.header + time.Duration(units)*unit + r.extension
}

// answerTime is how long after a frame at a rate its ACK or CTS ends.
func (t *timing) answerTime(r *rate) time.Duration { return t.sifs + r.answer.airtime(ackLen) }
