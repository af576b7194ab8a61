package flat

import (
	"meshemu/internal/prefetch"
	"meshemu/protocols/wire"
)

// Numbers is a Map whose keys are numbers. Its searches make no call, which halves their cost.
type Numbers[K wire.Addr | uint64, V any] struct{ Map[K, V] }

// Get returns the value of a key, or the zero value.
func (m *Numbers[K, V]) Get(key K) (value V) {
	slots := m.slots
	for i := spread(uint64(key), len(slots)); i < len(slots) && slots[i].used; i = (i + 1) & (len(slots) - 1) {
		if slots[i].key == key {
			return slots[i].value
		}
	}
	return value
}

// Prefetch prepares for a search.
func (m *Numbers[K, V]) Prefetch(key K) {
	if i := spread(uint64(key), len(m.slots)); i < len(m.slots) {
		prefetch.First(&m.slots[i])
	}
}
