// Package expiry has a bounded map whose entries lapse by themselves. It sets no timers: a lapsed
// entry is invisible at once, and its memory is taken back when the map next needs to grow.
package expiry

import (
	"math"

	"meshemu/protocols"
	"meshemu/protocols/internal/flat"
)

// firstSweep is the size below which lapsed entries are not worth looking for.
const firstSweep = 12

// Map holds each value until its own deadline. It cannot be listed, so nothing can come to depend
// on its order.
type Map[K comparable, V any] struct {
	entries  flat.Map[K, entry[V]]
	limit    int
	sweepAt  int            // the size at which to look for lapsed entries
	earliest protocols.Time // no entry lapses before this
}

type entry[V any] struct {
	value    V
	deadline protocols.Time
}

// New returns a map of at most limit entries.
func New[K comparable, V any](limit int) *Map[K, V] {
	return &Map[K, V]{limit: limit, sweepAt: min(limit, firstSweep)}
}

// Get returns the value of key, unless its deadline has come.
func (m *Map[K, V]) Get(key K, now protocols.Time) (value V, ok bool) {
	if e := m.entries.Find(key); e != nil && now < e.deadline {
		return e.value, true
	}
	return value, false
}

// Prefetch prepares for a search.
func (m *Map[K, V]) Prefetch(key K) { m.entries.Prefetch(key) }

// Has reports whether Get would find key.
func (m *Map[K, V]) Has(key K, now protocols.Time) bool {
	return m.entries.Len() > 0 && m.has(key, now)
}

func (m *Map[K, V]) has(key K, now protocols.Time) bool {
	e := m.entries.Find(key)
	return e != nil && now < e.deadline
}

// Put stores a value until deadline. It reports false if the key is new and the map is full.
func (m *Map[K, V]) Put(key K, value V, now, deadline protocols.Time) bool {
	if m.entries.Len() >= m.sweepAt && now >= m.earliest {
		m.sweep(now)
	}
	if m.entries.Len() >= m.limit && m.entries.Find(key) == nil {
		return false
	}
	m.entries.Put(key, entry[V]{value, deadline})
	m.earliest = min(m.earliest, deadline)
	return true
}

// Delete removes key.
func (m *Map[K, V]) Delete(key K) { m.entries.Delete(key) }

func (m *Map[K, V]) sweep(now protocols.Time) {
	m.earliest = math.MaxInt64
	m.entries.DeleteFunc(func(e *entry[V]) bool {
		if now < e.deadline {
			m.earliest = min(m.earliest, e.deadline)
		}
		return now >= e.deadline
	})
	m.sweepAt = min(m.limit, max(firstSweep, m.entries.Len()*3/2))
}
