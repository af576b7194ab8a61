package stats

import (
	"math"
	"testing"
)

func TestCriticalValuesAreThoseOfTheTables(t *testing.T) {
	for freedom, want := range map[int]float64{1: 12.706, 2: 4.303, 4: 2.776, 9: 2.262, 19: 2.093, 120: 1.980} {
		if got := critical(freedom); math.Abs(got-want) > 0.0005 {
			t.Errorf("t(0.975, %d) = %.4f, want %.3f", freedom, got, want)
		}
	}
}

// The data are Cushny and Peebles's hours of extra sleep, which Student used in 1908.
func TestStudentsSleepData(t *testing.T) {
	first := []float64{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0, 5}
	second := []float64{1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4, math.NaN()}
	difference, gain := Paired(second, first)
	for _, c := range []struct{ got, want Estimate }{
		{Mean(second), Estimate{10, 2.33, 0.8977, 3.7623}},
		{difference, Estimate{10, 1.58, 0.7001, 2.4599}},
		{gain, Estimate{10, 1.58 / 0.75, 0.7001 / 0.75, 2.4599 / 0.75}},
	} {
		off := math.Abs(c.got.Mean-c.want.Mean) + math.Abs(c.got.Low-c.want.Low) + math.Abs(c.got.High-c.want.High)
		if c.got.N != c.want.N || !(off < 0.0002) {
			t.Errorf("got %+v, want %+v", c.got, c.want)
		}
	}
}

func TestWhatCannotBeKnownIsNaN(t *testing.T) {
	_, overZero := Paired([]float64{1, 2}, []float64{0, 0})
	if one := Mean([]float64{3}); one.Mean != 3 || !math.IsNaN(one.Low) || !math.IsNaN(Mean(nil).Mean) || !math.IsNaN(overZero.Mean) {
		t.Errorf("one sample gives %+v, none %+v, and a baseline of 0 %+v", one, Mean(nil), overZero)
	}
}
