package dcf

import (
	"math"
	"slices"
	"time"

	"meshemu/channel"
	"meshemu/internal/power"
	"meshemu/internal/timeq"
	"meshemu/protocols/wire"
)

// maxPaths bounds the lists that are kept, to about 70 MB. A crowd of more than 2,000 nodes that
// all sense each other has its lists made again as they are needed.
const maxPaths = 1 << 22

// paths is how one node's frames reach others, in order of number.
type paths struct {
	// Among moving nodes, near has those that may be in reach. gains has their shadowing and extra loss, unless there is none.
	near  []wire.Node
	gains []float64
	// Among still nodes, mean has the signals before fading, and is never changed. In a topology of links,
	// deliveries has the share of frames that each does not lose.
	mean       []signal
	deliveries []float64
	weakest    float64 // no frame is below it before fading; it is 0 where links may lose one
	made       bool
}

func (p *paths) size() int { return len(p.near) + len(p.mean) }

// space keeps for each node a list of those that its frames may reach.
type space struct {
	model    *power.Model
	stations []station
	// linked is nil unless the topology is one of links.
	linked func(from int) []power.Path
	cells
	moving          bool
	lowest, highest float64 // of all heights

	// paths is by node. Together they have kept entries, at most limit. The hand goes round the nodes and
	// takes away their lists to make room.
	paths             []paths
	kept, limit, hand int

	losses []channel.Loss // that are still to come
	gains  map[[2]int]float64
}

func newSpace(config channel.Config, model *power.Model, stations []station) *space {
	s := &space{model: model, stations: stations, paths: make([]paths, len(config.Tracks)),
		limit: maxPaths, losses: config.Losses, gains: map[[2]int]float64{}}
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

// from returns the paths of a node's frames.
func (s *space) from(node int, now time.Duration) *paths {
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
	if !s.paths[node].made {
		s.keep(node, s.list(node, now))
	}
	return &s.paths[node]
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
func (s *space) list(node int, now time.Duration) (p paths) {
	if s.linked != nil {
		for _, link := range s.linked(node) {
			p.mean = append(p.mean, signal{&s.stations[link.To], link.Watts * s.gain(node, link.To)})
			p.deliveries = append(p.deliveries, link.Delivery)
		}
		return p
	}
	near := s.near(node)
	if s.model.Shadowing > 0 || len(s.gains) > 0 {
		near = slices.DeleteFunc(near, func(n wire.Node) bool {
			gain := s.gain(node, int(n))
			if s.model.Shadowing > 0 && gain*s.ceiling(node, int(n)) < s.model.Followed {
				return true
			}
			p.gains = append(p.gains, gain)
			return false
		})
	}
	if p.near = slices.Clone(near); s.moving {
		return p
	}
	mean, weakest := s.measure(node, &p, now, nil)
	return paths{mean: slices.Clone(mean), weakest: weakest}
}

// ceiling is the most power, before shadowing, between two nodes until the next sort.
func (s *space) ceiling(a, b int) float64 {
	return s.model.Ceiling(max(s.places[a].from(s.places[b])-s.margin, 0), s.lowest, s.highest)
}

func (s *space) keep(node int, p paths) {
	for ; s.kept > 0 && s.kept+p.size() > s.limit; s.hand = (s.hand + 1) % len(s.paths) {
		s.forget(s.hand)
	}
	p.made = true
	s.paths[node], s.kept = p, s.kept+p.size()
}

func (s *space) forget(node int) {
	s.kept -= s.paths[node].size()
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
