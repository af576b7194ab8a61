// Package power turns a radio's ranges into the power levels that every channel works with, so
// that all channels give the same answer to who hears whom, and how strongly.
package power

import (
	"math"

	"meshemu/channel"
)

// The reference radio is that of ns-2, on which the papers ran: 24.5 dBm at 914 MHz from antennas
// 1.5 m above the ground, heard to 250 m and sensed to 550 m.
const (
	Frequency     = 914e6 // Hz; it sets the path loss only, whatever the standard
	AntennaHeight = 1.5   // m
	LightSpeed    = 299792458.0

	referenceWatts      = 0.28183815
	referenceRange      = 250
	referenceSenseRange = 550

	wavelength = LightSpeed / Frequency
	// MetreGain is the free-space gain over one metre.
	MetreGain = wavelength * wavelength / (16 * math.Pi * math.Pi)
	// crossover is the distance beyond which the ray from the ground matters.
	crossover = 4 * math.Pi * AntennaHeight * AntennaHeight / wavelength
)

const (
	// In a topology of links, a neighbour sounds like a node at linkDistance from the reference
	// radio, and a node that is only sensed like one at sensedDistance.
	linkDistance   = 200
	sensedDistance = 400
	// fadeMargin is how far below the sensing level a fading signal is still followed. Rayleigh
	// fading lifts 1 frame in 22,000 by more.
	fadeMargin = 10
	// edge puts a node at exactly a range inside it, despite rounding.
	edge = 1 - 1e-6
)

// Model is the power budget of a run. Powers are in watts.
type Model struct {
	// Tx is chosen so that a frame from the edge of the range is as strong as with the reference
	// radio, 30 dB above the noise. The ranges, and not the noise, then decide who hears whom.
	Tx float64
	// A frame can be decoded from Decode up, and is sensed and interferes from Sense up.
	Decode, Sense float64
	// Sensed is the power of a frame that a link loses.
	Sensed float64
	// Reach is the distance beyond which no frame is sensed, however it fades.
	Reach float64
	// Exponent is that of the log-distance model, and 0 for two-ray ground.
	Exponent float64
}

// NewModel works out the budget.
func NewModel(config channel.Config) Model {
	var m Model
	radio := config.Radio
	switch {
	case config.Links != nil:
		radio.Range, radio.SenseRange = referenceRange, referenceSenseRange
	case radio.Propagation == channel.FreeSpace:
		m.Exponent = 2
	case radio.Propagation == channel.LogDistance:
		m.Exponent = radio.Exponent
	}
	m.Tx = 1
	m.Tx = referenceWatts * twoRayGain(referenceRange) / m.At(radio.Range)
	m.Decode, m.Sense = edge*m.At(radio.Range), edge*m.At(radio.SenseRange)
	m.Sensed = m.At(sensedDistance)

	m.Reach = radio.SenseRange / edge
	for radio.FadingM > 0 && m.At(m.Reach)*fadeMargin > m.Sense {
		m.Reach *= 1.01
	}
	return m
}

// At returns the mean power at a distance in metres.
func (m *Model) At(metres float64) float64 {
	if m.Exponent == 0 {
		return m.Tx * twoRayGain(metres)
	}
	return m.Tx * MetreGain * math.Pow(max(metres, 1), -m.Exponent)
}

func twoRayGain(metres float64) float64 {
	const nearField = 0.5
	square := metres * metres
	switch {
	case metres <= nearField:
		return 1
	case metres <= crossover:
		return MetreGain / square
	}
	return AntennaHeight * AntennaHeight * AntennaHeight * AntennaHeight / (square * square)
}

// Decibels returns a ratio in dB.
func Decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }
