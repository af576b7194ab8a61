package dcf

import (
	"math"
	"slices"
	"time"

	"meshemu/channel"
	"meshemu/internal/power"
	"meshemu/internal/prefetch"
	"meshemu/internal/timeq"
	"meshemu/protocols/wire"
)

// maxPaths bounds the lists that are kept, to about 80 MB. A crowd of more than 2,900 nodes that
// all sense each other has its lists made again as they are needed.
const maxPaths = 1 << 23

// paths is how one node's frames reach others. Moving nodes mostly need only the first list, which is small.
type paths struct {
	to []wire.Node // in order; it is nil until the lists are made
	// Among still nodes, values has the mean powers. Among moving ones it has the gains, which are each pair's
	// shadowing and extra loss, and is nil if there are none.
	values []float64
	// deliveries has, in a topology of links, the share of frames that each does not lose.
	deliveries []float64
}

// space keeps for each node a list of those that its frames may reach.
type space struct {
	model *power.Model
	// linked is nil unless the topology is one of links.
	linked func(from int) []power.Path
	cells
	moving          bool
	crowded         bool    // says that the nodes do not fit in the processor's cache
	lowest, highest float64 // of all heights

	// paths is by node. Together they have kept entries, at most limit. The hand goes round the nodes and
	// takes away their lists to make room.
	paths             []paths
	kept, limit, hand int

	losses []channel.Loss // that are still to come
	gains  map[[2]int]float64
}

func newSpace(config channel.Config, model *power.Model) *space {
	s := &space{model: model, paths: make([]paths, len(config.Tracks)),
		crowded: len(config.Tracks) >= prefetch.Worthwhile, limit: maxPaths, losses: config.Losses, gains: map[[2]int]float64{}}
	if config.Links != nil {
		s.linked, s.sortedUntil = model.PathFinder(config), timeq.Never
		return s
	}
	s.flat = !model.Physical
	for _, track := range config.Tracks {
		s.add(track)
		s.moving = s.moving || len(track) > 1
		for _, w := range track {
			s.lowest, s.highest = min(s.lowest, w.Z), max(s.highest, w.Z)
		}
	}
	reach := model.Reach
	if model.Physical {
		for reach = 1; model.Ceiling(reach, s.lowest, s.highest) >= model.Followed; {
			reach *= 1.05
		}
	}
	if s.moving {
		s.margin = reach / 10
	}
	if s.size = reach + s.margin; model.Shadowing > 0 {
		s.size = math.Inf(1) // any pair may have drawn a gain that makes up for its distance
	}
	return s
}

// from returns the mean powers of a node's frames, in order of number. It uses the room in signals.
func (s *space) from(node int, now time.Duration, signals []signal) []signal {
	if s.moveTo(now); now >= s.sortedUntil {
		s.sort(now)
		clear(s.paths)
		s.kept = 0
	}
	for ; len(s.losses) > 0 && s.losses[0].At <= now; s.losses = s.losses[1:] {
		loss := s.losses[0]
		s.gains[pair(loss.A, loss.B)] = power.Ratio(-loss.DB)
		s.forget(loss.A)
		s.forget(loss.B)
	}
	p := &s.paths[node]
	if p.to == nil {
		s.keep(node, s.list(node, now))
	}
	if signals = slices.Grow(signals[:0], len(p.to))[:len(p.to)]; s.moving {
		return s.measure(node, p, now, signals)
	}
	watts := p.values[:len(signals)]
	for i, to := range p.to {
		signals[i] = signal{to, uint16(i), watts[i]}
	}
	return signals
}

// prefetch prepares for from.
func (s *space) prefetch(node int) {
	if s.crowded {
		prefetch.Slice(s.paths[node].to)
	}
}

func pair(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

func (s *space) gain(a, b int) float64 {
	gain := s.model.Shadow(a, b)
	if len(s.gains) > 0 {
		if extra, ok := s.gains[pair(a, b)]; ok {
			gain *= extra
		}
	}
	return gain
}

// list makes a node's lists, which hold until the next sort or a change in one of its losses.
func (s *space) list(node int, now time.Duration) paths {
	if s.linked != nil {
		p := paths{to: []wire.Node{}}
		for _, link := range s.linked(node) {
			if watts := link.Watts * s.gain(node, link.To); watts > 0 {
				p.to, p.values, p.deliveries = append(p.to, wire.Node(link.To)), append(p.values, watts), append(p.deliveries, link.Delivery)
			}
		}
		return p
	}
	near := s.near(node)
	p := paths{to: make([]wire.Node, 0, len(near))}
	for _, n := range near {
		if s.model.Shadowing == 0 && len(s.gains) == 0 {
			p.to = append(p.to, wire.Node(n))
		} else if gain := s.gain(node, n); s.model.Shadowing == 0 || gain*s.ceiling(node, n) >= s.model.Followed {
			p.to, p.values = append(p.to, wire.Node(n)), append(p.values, gain)
		}
	}
	if s.moving {
		return paths{to: slices.Clone(p.to), values: p.values}
	}
	signals := s.measure(node, &p, now, make([]signal, len(p.to)))
	p = paths{to: make([]wire.Node, len(signals)), values: make([]float64, len(signals))}
	for i, signal := range signals {
		p.to[i], p.values[i] = signal.to, signal.watts
	}
	return p
}

// ceiling is the most power, before shadowing, between two nodes until the next sort.
func (s *space) ceiling(a, b int) float64 {
	return s.model.Ceiling(max(s.places[a].from(s.places[b])-s.margin, 0), s.lowest, s.highest)
}

// measure works out the mean powers along paths that have gains, and leaves out those too weak to matter.
// Each step is a loop of its own, since this runs for every frame and one that makes no call is much faster.
func (s *space) measure(node int, p *paths, now time.Duration, signals []signal) []signal {
	m := s.model
	switch {
	case m.Physical:
		_, _, z := s.legs[node].at(now)
		signals = s.distances(node, p.to, now, math.Inf(1), signals)
		for i, signal := range signals {
			_, _, toZ := s.legs[signal.to].at(now)
			signals[i].watts = m.Over(signal.watts, z, toZ)
		}
	case m.Exponent == 0:
		signals = s.distances(node, p.to, now, m.Reach, signals)
		for i, signal := range signals {
			signals[i].watts = m.Tx * m.TwoRay(signal.watts, power.AntennaHeight*power.AntennaHeight)
		}
	default:
		signals = s.distances(node, p.to, now, m.Reach, signals)
		for i, signal := range signals {
			signals[i].watts = m.At(signal.watts)
		}
	}
	for i := 0; i < len(signals) && p.values != nil; i++ {
		signals[i].watts *= p.values[signals[i].path]
	}
	if m.Physical {
		return atLeast(m.Followed, signals)
	}
	return signals
}

// distances fills signals with the others that are within reach of a node, with metres in place of watts.
func (s *space) distances(node int, others []wire.Node, now time.Duration, reach float64, signals []signal) []signal {
	legs, found := s.legs, 0
	x, y, z := legs[node].at(now)
	for i, to := range others {
		toX, toY, toZ := legs[to].at(now)
		dx, dy, dz := toX-x, toY-y, toZ-z
		metres := math.Sqrt(dx*dx + dy*dy + dz*dz)
		if signals[found] = (signal{to, uint16(i), metres}); metres <= reach {
			found++
		}
	}
	return signals[:found]
}

func (s *space) keep(node int, p paths) {
	for ; s.kept > 0 && s.kept+len(p.to) > s.limit; s.hand = (s.hand + 1) % len(s.paths) {
		s.forget(s.hand)
	}
	s.paths[node], s.kept = p, s.kept+len(p.to)
}

func (s *space) forget(node int) {
	s.kept -= len(s.paths[node].to)
	s.paths[node] = paths{}
}

// travelTime returns how long a signal takes between two nodes that have positions.
func (s *space) travelTime(a, b int, now time.Duration) time.Duration {
	s.moveTo(now)
	x, y, z := s.legs[a].at(now)
	toX, toY, toZ := s.legs[b].at(now)
	metres := math.Hypot(math.Hypot(toX-x, toY-y), toZ-z)
	return time.Duration(metres / power.LightSpeed * 1e9)
}
