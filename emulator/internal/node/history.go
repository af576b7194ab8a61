package node

import (
	"iter"
	"slices"
	"time"

	"meshemu/internal/timelinefile"
	"meshemu/protocols"
)

// Intervals is how many equal parts a run's history has, however long the run.
const Intervals = timelinefile.Intervals

// Everyone is the far end of a link for data that is broadcast.
const Everyone = -1

// History is what a node did when. Its lists are in order of interval.
type History struct {
	duration time.Duration
	queueLen int
	since    time.Duration // of queueLen

	// Links has the last interval in which data was sent, and Earlier the others. AllLinks lists both.
	Links   []LinkUse
	Earlier packed
	Marks   []Mark
	// Episodes counts the marks of each episode.
	Episodes map[uint64]int
	// Queue is the queue's length integrated over each interval, in packet nanoseconds. It lies apart, so
	// that many nodes fit in few pages of memory.
	Queue *[Intervals]float64
}

// LinkUse is the data that went to one neighbour in one interval. A frame for several counts for
// each, with an equal part of its bytes.
type LinkUse struct {
	Interval, To  int32
	Frames, Coded uint32
	Bytes         float64
}

func (u *LinkUse) pack(p packed) packed {
	return p.putInt(int(u.Interval)).putInt(int(u.To)).putInt(int(u.Frames)).putInt(int(u.Coded)).putFloat(u.Bytes)
}

func unpackLinkUse(p *packed) LinkUse {
	return LinkUse{int32(p.getInt()), int32(p.getInt()), uint32(p.getInt()), uint32(p.getInt()), p.getFloat()}
}

// AllLinks lists the use of links in all intervals.
func (h *History) AllLinks() iter.Seq[LinkUse] {
	earlier, last := h.Earlier, h.Links
	return func(yield func(LinkUse) bool) {
		for rest := earlier; len(rest) > 0; {
			if !yield(unpackLinkUse(&rest)) {
				return
			}
		}
		slices.Values(last)(yield)
	}
}

// Mark counts a protocol's marks of one name in one interval.
type Mark struct {
	Interval int
	Name     string
	Count    int
}

func (h *History) interval(at time.Duration) int {
	return min(int(at*Intervals/h.duration), Intervals-1)
}

// setQueue notes that the queue has this length from now on.
func (h *History) setQueue(now time.Duration, length int) {
	for now = min(now, h.duration); h.queueLen > 0 && h.since < now; {
		i := h.interval(h.since)
		until := min(now, (time.Duration(i+1)*h.duration+Intervals-1)/Intervals)
		h.Queue[i] += float64(h.queueLen) * float64(until-h.since)
		h.since = until
	}
	h.queueLen, h.since = length, now
}

func (h *History) transmitted(now time.Duration, frame *protocols.Frame) {
	switch dst := frame.Bytes.Dst(); {
	case len(frame.Packets) == 0:
	case len(frame.NextHops) > 0:
		for _, hop := range frame.NextHops {
			to, _ := hop.Node()
			h.use(now, int32(to), frame, len(frame.NextHops))
		}
	case dst.IsGroup():
		h.use(now, Everyone, frame, 1)
	default:
		to, _ := dst.Node()
		h.use(now, int32(to), frame, 1)
	}
}

func (h *History) use(now time.Duration, to int32, frame *protocols.Frame, shares int) {
	interval := int32(h.interval(now))
	if len(h.Links) > 0 && h.Links[0].Interval != interval {
		for i := range h.Links {
			h.Earlier.add(h.Links[i].pack(make(packed, 0, recordRoom)))
		}
		h.Links = nil
	}
	i := slices.IndexFunc(h.Links, func(u LinkUse) bool { return u.To == to })
	if i < 0 {
		i, h.Links = len(h.Links), append(h.Links, LinkUse{Interval: interval, To: to})
	}
	link := &h.Links[i]
	link.Frames++
	link.Bytes += float64(len(frame.Bytes)) / float64(shares)
	if len(frame.Packets) > 1 {
		link.Coded++
	}
}

func (h *History) mark(now time.Duration, name string, episode uint64) {
	if episode != 0 {
		if h.Episodes == nil {
			h.Episodes = map[uint64]int{}
		}
		h.Episodes[episode]++
	}
	interval := h.interval(now)
	for i := len(h.Marks) - 1; i >= 0 && h.Marks[i].Interval == interval; i-- {
		if h.Marks[i].Name == name {
			h.Marks[i].Count++
			return
		}
	}
	h.Marks = append(h.Marks, Mark{interval, name, 1})
}
