package power

import (
	"math"

	"meshemu/channel"
)

const (
	// AntennaHeight is how far above its node's position an antenna is under the two-ray model, in metres.
	AntennaHeight = 1.5
	// LightSpeed is in m/s.
	LightSpeed = 299792458.0
)

// PathLoss is how mean power falls with distance.
type PathLoss struct {
	Hertz float64
	// MetreGain is the gain over the first metre.
	MetreGain float64
	// Exponent is that of the log-distance model, and 0 for two-ray ground.
	Exponent float64
}

func newPathLoss(radio channel.Radio, hertz float64) PathLoss {
	wavelength := LightSpeed / hertz
	p := PathLoss{Hertz: hertz, MetreGain: wavelength * wavelength / (16 * math.Pi * math.Pi)}
	switch radio.Propagation {
	case channel.FreeSpace:
		p.Exponent = 2
	case channel.LogDistance:
		p.Exponent = radio.Exponent
	}
	return p
}

// gain is over a straight line between nodes at two heights.
func (p *PathLoss) gain(metres, fromZ, toZ float64) float64 {
	switch {
	case p.Exponent == 0:
		return p.TwoRay(metres, (fromZ+AntennaHeight)*(toZ+AntennaHeight))
	case p.IsWhole():
		return p.Whole(metres)
	}
	return p.MetreGain * math.Pow(max(metres, 1), -p.Exponent)
}

// IsWhole reports whether Exponent is one of the usual ones, which need no math.Pow.
func (p *PathLoss) IsWhole() bool { return p.Exponent == 2 || p.Exponent == 3 || p.Exponent == 4 }

// Whole is the gain if IsWhole.
func (p *PathLoss) Whole(metres float64) float64 {
	if metres < 1 {
		metres = 1
	}
	loss := metres * metres
	switch p.Exponent {
	case 3:
		loss *= metres
	case 4:
		loss *= loss
	}
	return p.MetreGain * (1 / loss)
}

// TwoRay is the gain if Exponent is 0, between antennas whose heights have a given product.
func (p *PathLoss) TwoRay(metres, heights float64) float64 {
	const nearField = 0.5
	switch square := metres * metres; {
	case metres <= nearField:
		return 1
	case metres*LightSpeed <= 4*math.Pi*heights*p.Hertz: // the ray from the ground does not matter yet
		return p.MetreGain / square
	default:
		return heights * heights / (square * square)
	}
}

// distance is the inverse of gain, for two nodes at one height.
func (p *PathLoss) distance(gain, z float64) float64 {
	switch {
	case gain > p.MetreGain:
		return 0
	case p.Exponent != 0:
		return math.Pow(p.MetreGain/gain, 1/p.Exponent)
	}
	return min(math.Sqrt(p.MetreGain/gain), math.Abs(z+AntennaHeight)/math.Sqrt(math.Sqrt(gain)))
}

// Shadow returns the gain that shadowing gives a pair of nodes. It is a function of the seed and the
// pair, and so the same in every mode. scripts/ns3/src/shadowing.h is its twin.
func (m *Model) Shadow(a, b int) float64 {
	if m.Shadowing == 0 {
		return 1
	}
	first := scramble(scramble(m.seed) ^ (uint64(min(a, b))<<32 | uint64(max(a, b))))
	uniform := func(bits uint64) float64 { return (float64(bits>>12) + 0.5) / (1 << 52) }
	normal := math.Sqrt(-2*math.Log(uniform(first))) * math.Cos(2*math.Pi*uniform(scramble(first)))
	return Ratio(m.Shadowing * normal)
}

// scramble is one step of SplitMix64.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
