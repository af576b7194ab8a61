// Package flat has a hash table for the tables that a node searches for every frame that it hears.
//
// Among many nodes those are seldom in the processor's cache. A search of Go's own map then waits
// for memory up to five times in a row, and one of this table once, since it is a single array
// (open addressing with linear probing). It also gives memory back as it empties, which Go's does not.
package flat

import (
	"encoding/binary"
	"hash/maphash"
	"iter"
	"math/bits"

	"meshemu/internal/prefetch"
	"meshemu/protocols/wire"
)

const fewestSlots = 8

// Map holds a value for each key. The zero value is empty.
type Map[K comparable, V any] struct {
	// slots has a power of two, at most three quarters of them used. There is no free one between
	// a key and its home.
	slots []slot[K, V]
	used  int
}

type slot[K comparable, V any] struct {
	key   K
	used  bool
	value V
}

var seed = maphash.MakeSeed()

// home returns the slot at which the search for a key starts.
func (m *Map[K, V]) home(key K) int {
	var n uint64
	switch k := any(key).(type) {
	case wire.Addr:
		n = uint64(k)
	case uint64:
		n = k
	case wire.MAC:
		n = uint64(binary.BigEndian.Uint32(k[2:]))
	default:
		n = maphash.Comparable(seed, key)
	}
	return spread(n, len(m.slots))
}

func spread(n uint64, slots int) int {
	const golden = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio, which spreads numbers in a row evenly
	place, _ := bits.Mul64(n*golden, uint64(slots))
	return int(place)
}

// place returns the slot that has a key, or else the free one where it belongs.
func (m *Map[K, V]) place(key K) int {
	i := m.home(key)
	for m.slots[i].used && m.slots[i].key != key {
		i = (i + 1) & (len(m.slots) - 1)
	}
	return i
}

// Prefetch prepares for a search.
func (m *Map[K, V]) Prefetch(key K) {
	if m.used > 0 {
		prefetch.First(&m.slots[m.home(key)])
	}
}

// Len returns the number of keys.
func (m *Map[K, V]) Len() int { return m.used }

// Get returns the value of a key, or the zero value.
func (m *Map[K, V]) Get(key K) (value V) {
	if m.used == 0 {
		return value
	}
	return m.slots[m.place(key)].value
}

// Find returns where the value of a key is until a key is next added or removed, or nil.
func (m *Map[K, V]) Find(key K) *V {
	if m.used > 0 {
		if s := &m.slots[m.place(key)]; s.used {
			return &s.value
		}
	}
	return nil
}

// Entry is Find, but adds the key with the zero value if it is new.
func (m *Map[K, V]) Entry(key K) *V {
	if m.used >= len(m.slots)/4*3 {
		m.resize(max(2*len(m.slots), fewestSlots))
	}
	s := &m.slots[m.place(key)]
	if !s.used {
		s.key, s.used = key, true
		m.used++
	}
	return &s.value
}

// Put stores a value.
func (m *Map[K, V]) Put(key K, value V) { *m.Entry(key) = value }

// Delete removes a key, if it is there.
func (m *Map[K, V]) Delete(key K) {
	if m.used > 0 {
		if i := m.place(key); m.slots[i].used {
			m.free(i)
		}
	}
}

// DeleteFunc removes the keys whose values are unwanted, and then frees what room it can. It may ask
// twice about a value that it keeps.
func (m *Map[K, V]) DeleteFunc(unwanted func(*V) bool) {
	for i := range m.slots {
		for m.slots[i].used && unwanted(&m.slots[i].value) {
			m.free(i)
		}
	}
	if size := max(2<<bits.Len(uint(m.used)), fewestSlots); size < len(m.slots) {
		m.resize(size)
	}
}

// Values lists where the values are, in an order on which nothing may depend. No key may be added or removed meanwhile.
func (m *Map[K, V]) Values() iter.Seq[*V] {
	return func(yield func(*V) bool) {
		for i := range m.slots {
			if m.slots[i].used && !yield(&m.slots[i].value) {
				return
			}
		}
	}
}

// free empties a slot, and moves back those keys after it that the gap would part from their homes.
func (m *Map[K, V]) free(gap int) {
	mask := len(m.slots) - 1
	for i := (gap + 1) & mask; m.slots[i].used; i = (i + 1) & mask {
		if (i-m.home(m.slots[i].key))&mask >= (i-gap)&mask {
			m.slots[gap], gap = m.slots[i], i
		}
	}
	m.slots[gap] = slot[K, V]{}
	m.used--
}

func (m *Map[K, V]) resize(size int) {
	old := m.slots
	m.slots = make([]slot[K, V], size)
	for i := range old {
		if old[i].used {
			m.slots[m.place(old[i].key)] = old[i]
		}
	}
}
