package timeq

import (
	"math/bits"
	"time"
)

type key struct {
	at    time.Duration
	order uint64
}

// ahead returns 1 if k comes before other, and else 0. It has no branch, which the processor could not foresee.
func (k key) ahead(other key) int {
	const sign = 1 << 63
	_, borrow := bits.Sub64(k.order, other.order, 0)
	_, borrow = bits.Sub64(uint64(k.at)^sign, uint64(other.at)^sign, borrow)
	return int(borrow)
}

type entry[E any] struct {
	key
	event E
}

// heap has four children to a parent. container/heap would allocate for each event.
type heap[E any] []entry[E]

func (h *heap[E]) push(e entry[E]) {
	i, all := len(*h), append(*h, e)
	for ; i > 0 && e.ahead(all[(i-1)/4].key) == 1; i = (i - 1) / 4 {
		all[i] = all[(i-1)/4]
	}
	all[i], *h = e, all
}

func (h *heap[E]) pop() entry[E] {
	all, n := *h, len(*h)-1
	first, last := all[0], all[n]
	i := 0
	for child := 1; child < n; i, child = child, 4*child+1 {
		for other, end := child+1, min(child+4, n); other < end; other++ {
			child += (other - child) * all[other].ahead(all[child].key)
		}
		if all[child].ahead(last.key) == 0 {
			break
		}
		all[i] = all[child]
	}
	all[i] = last
	all[n], *h = entry[E]{}, all[:n]
	return first
}
