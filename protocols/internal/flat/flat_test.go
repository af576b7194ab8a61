package flat

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"meshemu/protocols/wire"
)

func TestMapAgreesWithGosOwn(t *testing.T) {
	t.Run("addresses", func(t *testing.T) { compare(t, func(n int) wire.Addr { return wire.Addr(n * n) }) })
	t.Run("other keys", func(t *testing.T) { compare(t, func(n int) wire.MAC { return wire.Node(n).MAC() }) })
}

func compare[K comparable](t *testing.T, keyOf func(int) K) {
	var m Map[K, int]
	want, rng := map[K]int{}, rand.New(rand.NewPCG(1, 1))
	for step := 1; step < 20_000; step++ {
		switch key, choice := keyOf(rng.IntN(1+step%300)), rng.IntN(100); {
		case choice == 0:
			m.DeleteFunc(func(v *int) bool { return *v%3 != step%3 })
			maps.DeleteFunc(want, func(_ K, v int) bool { return v%3 != step%3 })
			var got []int
			for v := range m.Values() {
				got = append(got, *v)
			}
			if slices.Sort(got); !slices.Equal(got, slices.Sorted(maps.Values(want))) {
				t.Fatalf("step %d: the values are %v, want %v", step, got, want)
			}
		case choice < 30:
			m.Delete(key)
			delete(want, key)
		case choice < 70:
			m.Put(key, step)
			want[key] = step
		case m.Get(key) != want[key] || (m.Find(key) != nil) != (want[key] != 0) || m.Len() != len(want):
			t.Fatalf("step %d: %v has %d among %d, want %d among %d", step, key, m.Get(key), m.Len(), want[key], len(want))
		}
	}
}

func TestRoomIsGivenBack(t *testing.T) {
	var m Map[int, int]
	for n := range 1000 {
		m.Put(n, n)
	}
	if m.DeleteFunc(func(n *int) bool { return *n >= 3 }); len(m.slots) > 16 || m.Get(2) != 2 {
		t.Errorf("%d slots are kept for %d keys", len(m.slots), m.Len())
	}
}

func TestNumbersFindWhatAMapDoes(t *testing.T) {
	var m Numbers[uint64, int]
	rng := rand.New(rand.NewPCG(1, 1))
	for step := 1; step < 5000; step++ {
		if key := rng.Uint64N(300); m.Find(key) != m.Map.Find(key) || m.Get(key) != m.Map.Get(key) {
			t.Fatalf("step %d: %d has %d, want %d", step, key, m.Get(key), m.Map.Get(key))
		}
		m.Put(rng.Uint64N(300), step)
		m.Delete(rng.Uint64N(300))
	}
}
