package flat

import (
	"meshemu/internal/prefetch"
	"meshemu/protocols/wire"
)

// Numbers is a Map whose keys are numbers. Its searches make no call, which halves their cost.
type Numbers[K wire.Addr | uint64, V any] struct{ Map[K, V] }

// Find is as in Map.
func (m *Numbers[K, V]) Find(key K) *V {
	slots := m.slots
	for i := spread(uint64(key), len(slots)); i < len(slots) && slots[i].used; i = (i + 1) & (len(slots) - 1) {
		if slots[i].key == key {
			return &slots[i].value
		}
	}
	return nil
}

// Get is as in Map.
func (m *Numbers[K, V]) Get(key K) (value V) {
	slots := m.slots
	for i := spread(uint64(key), len(slots)); i < len(slots) && slots[i].used; i = (i + 1) & (len(slots) - 1) {
		if slots[i].key == key {
			return slots[i].value
		}
	}
	return value
}

// Prefetch is as in Map.
func (m *Numbers[K, V]) Prefetch(key K) {
	if i := spread(uint64(key), len(m.slots)); i < len(m.slots) {
		prefetch.Value(&m.slots[i])
	}
}
