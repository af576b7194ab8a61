package importer

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"meshemu/channel"
	"meshemu/emulator/internal/layout"
)

// verb is what an order does. Orders for one time take effect in this sequence.
type verb int

const (
	setX verb = iota
	setY
	setdest
)

type order struct {
	at    time.Duration
	verb  verb
	to    layout.Point
	speed float64
}

var speed = quantity{"a speed in m/s", 0, 3e8}

// setdestReader reads ns-2 movement, as setdest, BonnMotion's NSFile and SUMO's traceExporter write it.
type setdestReader struct {
	Movement
	starts  map[[2]int]float64 // by node and verb
	orders  int
	heights heights
	resets  tally
}

func parseSetdest(text string) (*Movement, error) {
	r := setdestReader{starts: map[[2]int]float64{}}
	if err := eachCommand(text, r.read); err != nil {
		return nil, err
	}
	for n, node := range r.Nodes {
		if node == nil {
			continue
		}
		if err := r.finish(n, node); err != nil {
			return nil, err
		}
	}
	r.heights.note(&r.Notes)
	r.addTally(r.resets, "the node has another starting place already; as in ns-2, the last one counts")
	return &r.Movement, nil
}

func (r *setdestReader) read(c command) error {
	var apply func(command, int) error
	switch {
	case c.isGod():
		return nil
	case c.is("*", "setdest", "*", "*", "*"):
		apply = r.setdest
	case c.is("*", "set", "X_", "*"), c.is("*", "set", "Y_", "*"), c.is("*", "set", "Z_", "*"):
		apply = r.set
	case c.is("*", "random-motion", "0"):
		return nil
	case c.is("set", "*", "new", "*"), len(c.words) > 3 && strings.EqualFold(c.words[3], "create-connection"):
		return errorAt(c.line, "%s is not movement; a cbrgen file goes in traffic.file", quote(c.text))
	default:
		return errorAt(c.line, `%s is not understood; movement is $node_(N) set X_ 10, or $ns_ at TIME "$node_(N) setdest X Y SPEED"`, quote(c.text))
	}
	n, err := c.node(0)
	if err != nil {
		return err
	}
	if r.orders++; r.orders > MaxWaypoints {
		return errorAt(c.line, "the file has more than the limit of %d waypoints", MaxWaypoints)
	}
	if n >= len(r.Nodes) {
		r.Nodes = append(r.Nodes, make([]*Mover, n+1-len(r.Nodes))...)
	}
	if r.Nodes[n] == nil {
		r.Nodes[n] = &Mover{Line: c.line}
	}
	return apply(c, n)
}

func (r *setdestReader) setdest(c command, n int) error {
	x, errX := coordinate.read(c.words[2], c.line)
	y, errY := coordinate.read(c.words[3], c.line)
	v, errV := speed.read(c.words[4], c.line)
	r.Nodes[n].orders = append(r.Nodes[n].orders, order{c.at, setdest, layout.Point{X: x, Y: y}, v})
	return cmp.Or(errX, errY, errV)
}

func (r *setdestReader) set(c command, n int) error {
	value, err := coordinate.read(c.words[3], c.line)
	axis := setX
	switch strings.ToUpper(c.words[2]) {
	case "Y_":
		axis = setY
	case "Z_":
		r.heights.add(value, c.line)
		return err
	}
	key := [2]int{n, int(axis)}
	if c.timed {
		r.Nodes[n].orders = append(r.Nodes[n].orders, order{at: c.at, verb: axis, to: layout.Point{X: value, Y: value}})
	}
	switch earlier, known := r.starts[key]; {
	case c.at > 0, c.timed && known:
	case known && earlier != value:
		r.resets.add(c.line)
		fallthrough
	default:
		r.starts[key] = value
	}
	return err
}

func (r *setdestReader) finish(n int, node *Mover) error {
	slices.SortStableFunc(node.orders, func(a, b order) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.verb, b.verb)) })
	x, hasX := r.starts[[2]int{n, int(setX)}]
	y, hasY := r.starts[[2]int{n, int(setY)}]
	if hasX != hasY {
		return errorAt(node.Line, "node %d has only one of X_ and Y_ for its start", n)
	}
	if hasX {
		node.track = follow(layout.Point{X: x, Y: y}, node.orders)
		node.Start, node.Placed, node.orders = placeOf(node.track[0]), true, nil
	}
	return nil
}

// follow carries out orders as ns-2 does: each takes over from the last, even in mid-leg.
func follow(start layout.Point, orders []order) channel.Track {
	track := layout.Still(start)
	for _, o := range orders {
		switch x, y := track.Position(o.at); o.verb {
		case setX:
			track = jump(track, o.at, layout.Point{X: o.to.X, Y: y})
		case setY:
			track = jump(track, o.at, layout.Point{X: x, Y: o.to.Y})
		case setdest:
			track = head(track, o.at, o.to, o.speed)
		}
	}
	return track
}
