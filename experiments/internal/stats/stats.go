// Package stats has the intervals of a sweep's summary.
package stats

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a mean and its 95% interval by Student's t. With one sample there is no interval, and
// with none no mean: they are then NaN.
type Estimate struct {
	N               int
	Mean, Low, High float64
}

// Mean estimates the mean of the samples that are not NaN.
func Mean(samples []float64) Estimate {
	var known []float64
	for _, x := range samples {
		if !math.IsNaN(x) {
			known = append(known, x)
		}
	}
	e := Estimate{len(known), math.NaN(), math.NaN(), math.NaN()}
	if e.N > 0 {
		e.Mean = stat.Mean(known, nil)
	}
	if e.N > 1 {
		half := critical(e.N-1) * stat.StdErr(stat.StdDev(known, nil), float64(e.N))
		e.Low, e.High = e.Mean-half, e.Mean+half
	}
	return e
}

var criticals sync.Map // by degrees of freedom; each takes a numerical search

func critical(freedom int) float64 {
	t, ok := criticals.Load(freedom)
	if !ok {
		t = distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(0.975)
		criticals.Store(freedom, t)
	}
	return t.(float64)
}

// Paired estimates the difference of samples from the baseline's for the same seeds, and the gain,
// which is that over the baseline's mean for those seeds. The gain's interval takes that mean as exact.
func Paired(samples, baseline []float64) (difference, gain Estimate) {
	differences := make([]float64, len(samples))
	var sum float64
	for i := range samples {
		if differences[i] = samples[i] - baseline[i]; !math.IsNaN(differences[i]) {
			sum += baseline[i]
		}
	}
	d := Mean(differences)
	scale := math.Abs(sum) / float64(d.N)
	if scale == 0 {
		scale = math.NaN()
	}
	return d, Estimate{d.N, d.Mean / scale, d.Low / scale, d.High / scale}
}
