package coding

import (
	"cmp"
	"slices"
)

// MIQ is the queue that the packets of a node with this MQ compete with: that and the MQ of each node
// that can send to it (equation 9 of the CLAODV paper).
func (l *Layer) MIQ(mq int) int { return mq + l.links.Queued() }

// MQ is the length of a queue in which each set of mutually codable flows counts as its longest
// member (its section 3.2). The flows are numbered by their place in queued. Each, from the longest
// down, joins the first set that stays codable with it.
func MQ(queued []int, codable func(flows []int) bool) (mq int) {
	var order []int
	for flow, n := range queued {
		if n > 0 {
			order = append(order, flow)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(queued[b], queued[a]) })
	var sets [][]int
	for _, flow := range order {
		if i := slices.IndexFunc(sets, func(set []int) bool { return codable(append(set, flow)) }); i >= 0 {
			sets[i] = append(sets[i], flow)
		} else {
			sets = append(sets, []int{flow})
			mq += queued[flow]
		}
	}
	return mq
}
