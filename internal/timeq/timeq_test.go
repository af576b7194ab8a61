package timeq

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestEventsLeaveByTimeAndThenInTheOrderTheyEntered(t *testing.T) {
	var q Queue[int]
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 1000 {
		q.Push(time.Duration(rng.IntN(50)), i)
	}
	var order []int
	for q.Next() != Never {
		at, i := q.Pop()
		order = append(order, int(at)*1000+i)
	}
	if len(order) != 1000 || !slices.IsSorted(order) {
		t.Errorf("the order is %v", order)
	}
}
