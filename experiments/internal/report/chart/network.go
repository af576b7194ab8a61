package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Network is a map of nodes and of the load between them.
type Network struct {
	// Nodes has each node's place, with y upwards. There must be one.
	Nodes []Point
	// ToScale says that the places are in metres.
	ToScale  bool
	Gateways []int
	// Neighbours are the pairs that hear each other.
	Neighbours [][2]int
	Loads      []Load
}

// Load is the share of the radio's rate used between two nodes, or for broadcasts if they are the same.
type Load struct {
	A, B  int
	Share float64
}

// mostNumbers is how many nodes can have their numbers written without hiding the links.
const mostNumbers = 100

// Figure draws the map. A load's line is as wide as its share, but never too thin to see.
func (n Network) Figure() *Figure {
	f := &Figure{}
	places, perMetre := n.place(f)
	radius := min(max(20/math.Sqrt(float64(len(places))), 0.5), 3)
	for _, pair := range n.Neighbours {
		f.line(gridPen, places[pair[0]], places[pair[1]])
	}
	entries := n.drawLoads(f, places, radius)

	outline := pen{colour: black, width: radius / 5}
	gateway := func(at Point) { f.regular(outline, black, at, max(1.6*radius, 2.5), 4, 0.125) }
	for id, at := range places {
		f.disc(outline, white, at, radius)
		if len(places) <= mostNumbers {
			f.labels = append(f.labels, label{at: Point{at.X + radius + 0.5, at.Y - radius - 0.5}, text: strconv.Itoa(id), small: true})
		}
	}
	for _, id := range n.Gateways {
		gateway(places[id])
	}
	if len(n.Gateways) > 0 {
		entries = append(entries, entry{"gateway", gateway})
	}
	if len(n.Neighbours) > 0 {
		entries = append(entries, entry{"idle link", f.stroke(gridPen)})
	}
	if n.ToScale {
		metres := roundStep(20 / perMetre)
		left, right, y := 2.0*margin, 2*margin+metres*perMetre, f.height+lineHeight/2
		f.line(axisPen, Point{left, y - 2}, Point{left, y + 1}, Point{right, y + 1}, Point{right, y - 2})
		f.write(right+3, y, tickText(metres, metres)+" m", start)
		f.height += lineHeight + 2
	}
	f.legend(2*margin, entries)
	f.height += margin
	return f
}

// place fits the nodes into the figure, with one scale for both directions.
func (n Network) place(f *Figure) (places []Point, perMetre float64) {
	const border = 16
	low, high := n.Nodes[0], n.Nodes[0]
	for _, p := range n.Nodes {
		low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	perMetre = (width - 2*border) / max(high.X-low.X, high.Y-low.Y, 1)
	for _, p := range n.Nodes {
		places = append(places, Point{width/2 + (p.X-(low.X+high.X)/2)*perMetre, border + (high.Y-p.Y)*perMetre})
	}
	f.height = (high.Y-low.Y)*perMetre + 2*border - margin
	return places, perMetre
}

func (n Network) drawLoads(f *Figure, places []Point, radius float64) (legend []entry) {
	most := 0.0
	for _, l := range n.Loads {
		most = max(most, l.Share)
	}
	if most == 0 {
		return nil
	}
	weigh := func(share float64) pen { return pen{colour: blue, width: max(0.25, max(1.5*radius, 2)*share/most)} }
	halo := func(at Point, p pen) { f.disc(p, white, at, 1.4*radius+p.width/2) }
	broadcast := func(l Load) bool { return l.A == l.B }
	for _, l := range n.Loads {
		if broadcast(l) {
			halo(places[l.A], weigh(l.Share))
		}
	}
	for _, l := range n.Loads {
		if !broadcast(l) {
			f.line(weigh(l.Share), places[l.A], places[l.B])
		}
	}
	legend = []entry{
		{fmt.Sprintf("%.3g%% of the radio's rate", 100*most), f.stroke(weigh(most))},
		{fmt.Sprintf("%.3g%%", 25*most), f.stroke(weigh(most / 4))},
	}
	if slices.ContainsFunc(n.Loads, broadcast) {
		legend = append(legend, entry{"broadcast data", func(at Point) { halo(at, weigh(most/4)) }})
	}
	return legend
}
