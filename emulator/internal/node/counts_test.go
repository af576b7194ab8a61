package node

import (
	"maps"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestCountsAgreeWithAMap(t *testing.T) {
	var c counts
	got, want, rng := map[string]int{"0": 7}, map[string]int{"0": 7}, rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		name, n := strconv.Itoa(rng.IntN(2*mostBusy)), rng.IntN(5)-1
		c.add(name, n)
		want[name] += n
	}
	if c.moveTo(got); !maps.Equal(got, want) {
		t.Errorf("the counts are %v, want %v", got, want)
	}
}
