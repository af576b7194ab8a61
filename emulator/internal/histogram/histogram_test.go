package histogram

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestAgreesWithSortedSamples(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var whole, other Histogram
	var samples []float64
	var sum float64
	for i := range 10000 {
		d := time.Duration(math.Exp(rng.Float64() * 24))
		samples, sum = append(samples, float64(d)/1e6), sum+float64(d)/1e6
		[]*Histogram{&whole, &other}[i%2].Add(d)
	}
	whole.Merge(&other)
	slices.Sort(samples)
	for q, want := range map[float64]float64{0.01: samples[99], 0.5: samples[4999], 0.99: samples[9899], 1: samples[9999]} {
		if got := whole.QuantileMs(q); math.Abs(got/want-1) > 0.001 {
			t.Errorf("quantile %g is %g, want %g", q, got, want)
		}
	}
	if got := whole.MeanMs(); math.Abs(got/(sum/10000)-1) > 1e-9 {
		t.Errorf("the mean is %g, want %g", got, sum/10000)
	}
}

func TestEmptyHasNoFigures(t *testing.T) {
	var h Histogram
	if !math.IsNaN(h.MeanMs()) || !math.IsNaN(h.QuantileMs(0.5)) {
		t.Error("an empty histogram has a mean or a median")
	}
}
