package timeq

import (
	"math/rand/v2"
	"slices"
	"sort"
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

func TestPushesBetweenPopsKeepTheOrder(t *testing.T) {
	var q Queue[int]
	var want []int // time and number, as above
	var now time.Duration
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 1000 {
		at := now + time.Duration(rng.IntN(1+i%60))
		q.Push(at, i)
		want = append(want, int(at)*1000+i)
		slices.Sort(want)
		for ; len(want) > 0 && rng.IntN(100) < 10+i/200%2*50; want = want[1:] {
			var got int
			next := q.Next()
			if now, got = q.Pop(); next != now || int(now)*1000+got != want[0] {
				t.Fatalf("event %d left at %d, announced for %d; want %d", got, now, next, want[0])
			}
		}
	}
}

// Events that are near, far, crowded or already past take different ways through the queue.
func TestAllSpansGiveTheSameOrder(t *testing.T) {
	for _, span := range []time.Duration{0, time.Millisecond, time.Hour} {
		var q Queue[int]
		q.SetSpan(span)
		var want []entry[int]
		var now time.Duration
		rng := rand.New(rand.NewPCG(1, 3))
		for i := range 30_000 {
			at := now + time.Duration(rng.IntN(70)-3)<<rng.IntN(1+i/1000)
			if len(want) > 0 && rng.IntN(3) == 0 {
				at = want[rng.IntN(len(want))].at
			}
			q.Push(at, i)
			place := sort.Search(len(want), func(i int) bool { return want[i].at > at })
			want = slices.Insert(want, place, entry[int]{key{at: at}, i})
			if ahead := rng.IntN(60); ahead < min(len(want), maxSoon) && *q.Peek(ahead) != want[ahead].event {
				t.Fatalf("span %v: event %d has %d ahead of it; want %v", span, *q.Peek(ahead), ahead, want[ahead])
			}
			for ; len(want) > 0 && rng.IntN(100) < 20+i/200%2*55; want = want[1:] {
				var got int
				next := q.Next()
				if now, got = q.Pop(); next != now || now != want[0].at || got != want[0].event {
					t.Fatalf("span %v: event %d left at %d, announced for %d; want %v", span, got, now, next, want[0])
				}
			}
			if len(want) == 0 && q.Next() != Never {
				t.Fatalf("span %v: the empty queue announces %d", span, q.Next())
			}
		}
	}
}
