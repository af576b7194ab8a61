package power

import (
	"math"
	"sync"
)

// Error rates are the textbook ones for white Gaussian noise, with interference counted as noise.
// Nothing here is fitted to a measurement.

// dsssHertz is the width of an 802.11b signal.
const dsssHertz = 22e6

// Curve is the error rate of a modulation and code against SINR.
type Curve struct {
	// logs is a table of the logarithm of the hazard, which vanishes from clean up.
	logs  []float64
	clean float64
}

// The table starts at lowestSINR and has stepsPerOctave entries for each doubling.
const (
	lowestSINR     = 1.0 / 64
	stepsPerOctave = 16
)

// lazily works a curve's table out on first use.
func lazily(errorRate func(sinr float64) float64) func() *Curve {
	return sync.OnceValue(func() *Curve {
		const negligible = 1e-11
		c := &Curve{}
		for p := 1.0; p > negligible; {
			c.clean = lowestSINR * math.Exp2(float64(len(c.logs))/stepsPerOctave)
			p = min(errorRate(c.clean), 0.5)
			c.logs = append(c.logs, math.Log(-math.Log1p(-p)))
		}
		return c
	})
}

// Clean reports whether errors are negligible.
func (c *Curve) Clean(sinr float64) bool { return sinr >= c.clean }

// CleanFrom returns the least SINR that is Clean.
func (c *Curve) CleanFrom() float64 { return c.clean }

// Hazard returns -ln P(one bit is right).
func (c *Curve) Hazard(sinr float64) float64 {
	if c.Clean(sinr) {
		return 0
	}
	place := max(math.Log(sinr/lowestSINR)*(stepsPerOctave/math.Ln2), 0)
	i := min(int(place), len(c.logs)-2)
	return math.Exp(c.logs[i] + (c.logs[i+1]-c.logs[i])*(place-float64(i)))
}

// Threshold returns the SINR at which Hazard falls to a given value.
func (c *Curve) Threshold(hazard float64) float64 {
	low, high := lowestSINR, c.clean
	for high > low*1.0001 {
		if middle := math.Sqrt(low * high); c.Hazard(middle) > hazard {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

func dbpsk(sinr float64) float64 { return math.Exp(-sinr*dsssHertz/1e6) / 2 }

// dqpsk is the usual asymptotic form for Gray-coded DQPSK.
func dqpsk(sinr float64) float64 {
	perBit := sinr * dsssHertz / 2e6
	return (1 + math.Sqrt2) * math.Exp((math.Sqrt2-2)*perBit) / math.Sqrt(8*math.Sqrt2*math.Pi*perBit)
}

// biorthogonal is the symbol error rate of 16 biorthogonal signals. A CCK symbol of 8 chips is one
// such at 5.5 Mb/s, and is taken as two in quadrature, of half the energy each, at 11 Mb/s.
func biorthogonal(energy float64) float64 {
	const rivals = 7
	mean := math.Sqrt(2 * energy)
	beaten := integrate(0, mean+10, func(x float64) float64 {
		return gauss(x-mean) * -math.Expm1(rivals*math.Log1p(-2*tail(x)))
	})
	return tail(mean) + beaten
}

func cck(bitsPerChip float64) func(float64) float64 {
	return func(sinr float64) float64 { return perBit(biorthogonal(4/bitsPerChip*sinr), 4) }
}

func perBit(symbolErrors, bits float64) float64 { return -math.Expm1(math.Log1p(-symbolErrors) / bits) }

// code is the convolutional code of 802.11 at one rate: how many error paths there are at each
// distance from the free distance up, for each puncturing period of so many data bits.
type code struct {
	period, freeDistance float64
	paths                []float64
}

var (
	half          = code{1, 10, []float64{11, 0, 38, 0, 193, 0, 1331}}
	twoThirds     = code{2, 6, []float64{1, 16, 48, 158, 642}}
	threeQuarters = code{3, 5, []float64{8, 31, 160, 892, 4512}}
	fiveSixths    = code{5, 4, []float64{14, 69, 654, 4996}}
)

// ofdm is the union bound for soft-decision Viterbi decoding. The bits of a QAM symbol count as BPSK
// with the same Bhattacharyya parameter.
func ofdm(bitsPerSymbol int, c code) func(float64) float64 {
	return func(sinr float64) float64 {
		perBit := sinr / float64(bitsPerSymbol)
		if bitsPerSymbol > 2 {
			perBit = -math.Log(min(bhattacharyya(bitsPerSymbol/2, sinr), 1))
		}
		var sum float64
		for i, paths := range c.paths {
			sum += paths * tail(math.Sqrt(2*(c.freeDistance+float64(i))*perBit))
		}
		return sum / c.period
	}
}

// bhattacharyya is the mean overlap between the two values of a bit, on one axis of Gray-coded QAM.
func bhattacharyya(bits int, sinr float64) float64 {
	levels := 1 << bits
	const far = 40                                         // sigmas, beyond which a Gaussian is 0 to a float64
	step := math.Sqrt(3 * sinr / float64(levels*levels-1)) // half the gap between levels, in sigmas
	edge := float64(levels)*step + 8
	return integrate(-edge, edge, func(y float64) (overlap float64) {
		var density [5][2]float64
		for level := range levels {
			offset := y - float64(2*level+1-levels)*step
			if math.Abs(offset) > far {
				continue
			}
			p, gray := gauss(offset), level^level>>1
			for bit := range bits {
				density[bit][gray>>bit&1] += p
			}
		}
		for _, d := range density {
			overlap += math.Sqrt(d[0] * d[1])
		}
		return overlap / float64(bits*levels/2)
	})
}

func gauss(x float64) float64 { return math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) }

func tail(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

// integrate is the midpoint rule, in steps that are small beside a unit Gaussian.
func integrate(from, to float64, f func(float64) float64) (sum float64) {
	const step = 0.125
	for x := from + step/2; x < to; x += step {
		sum += f(x) * step
	}
	return sum
}
