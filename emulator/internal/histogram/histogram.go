// Package histogram summarises durations in memory that does not grow with their number.
package histogram

import (
	"maps"
	"math"
	"math/bits"
	"slices"
	"time"
)

// keptBits is how many leading bits of a sample its bucket keeps: quantiles are good to 0.1%.
const keptBits = 10

// Histogram counts durations. The zero value is empty. The fields are exported for encoding only.
type Histogram struct {
	Buckets  map[time.Duration]int // by the lowest value in each
	N        int
	Sum      float64
	Min, Max time.Duration
}

func width(d time.Duration) time.Duration { return 1 << max(bits.Len64(uint64(d))-keptBits, 0) }

// Add counts one duration, which must not be negative.
func (h *Histogram) Add(d time.Duration) {
	h.extend(d, d)
	h.Buckets[d&^(width(d)-1)]++
	h.N++
	h.Sum += float64(d)
}

// Merge counts all that other has counted.
func (h *Histogram) Merge(other *Histogram) {
	if other.N == 0 {
		return
	}
	h.extend(other.Min, other.Max)
	for bucket, n := range other.Buckets {
		h.Buckets[bucket] += n
	}
	h.N += other.N
	h.Sum += other.Sum
}

func (h *Histogram) extend(low, high time.Duration) {
	if h.N == 0 {
		h.Buckets, h.Min = map[time.Duration]int{}, low
	}
	h.Min, h.Max = min(h.Min, low), max(h.Max, high)
}

// MeanMs returns the exact mean in milliseconds, or NaN if nothing was counted.
func (h *Histogram) MeanMs() float64 { return h.Sum / float64(h.N) / float64(time.Millisecond) }

// QuantileMs returns in milliseconds the smallest duration that the share q of them does not
// exceed, or NaN if nothing was counted.
func (h *Histogram) QuantileMs(q float64) float64 { return h.QuantilesMs(q)[0] }

// QuantilesMs is QuantileMs for several shares, in rising order.
func (h *Histogram) QuantilesMs(shares ...float64) (values []float64) {
	if h.N == 0 {
		return slices.Repeat([]float64{math.NaN()}, len(shares))
	}
	buckets, below := slices.Sorted(maps.Keys(h.Buckets)), 0
	for _, q := range shares {
		value := h.Max
		if rank := int(math.Ceil(q*float64(h.N) - 1e-9)); rank < h.N {
			for ; below+h.Buckets[buckets[0]] < rank; buckets = buckets[1:] {
				below += h.Buckets[buckets[0]]
			}
			value = min(max(buckets[0]+width(buckets[0])/2, h.Min), h.Max)
		}
		values = append(values, float64(value)/float64(time.Millisecond))
	}
	return values
}
