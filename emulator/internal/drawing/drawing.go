// Package drawing draws a plan over its network, to scale, as SVG.
package drawing

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"meshemu/protocols"
	"meshemu/protocols/wire"
)

const (
	side   = 720.0 // of the map, in pixels
	margin = 50.0
	// Beyond these counts, links and node numbers would hide the paths.
	mostLinks  = 5000
	mostLabels = 150
)

// palette is Okabe and Ito's, which the colour-blind can tell apart, with three darker colours added.
var palette = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255", "#777711"}

const (
	grey      = "#888"
	linkGrey  = "#ddd"
	landmarks = "#000"
)

// canvas maps metres to pixels, with y upwards.
type canvas struct {
	bytes.Buffer
	low, high protocols.Point
	scale     float64
	radius    float64 // of a node
}

func newCanvas(points []protocols.Point, nodes int) *canvas {
	c := &canvas{low: points[0], high: points[0], radius: min(max(50/math.Sqrt(float64(nodes)), 1), 6)}
	for _, p := range points {
		c.low = protocols.Point{X: min(c.low.X, p.X), Y: min(c.low.Y, p.Y)}
		c.high = protocols.Point{X: max(c.high.X, p.X), Y: max(c.high.Y, p.Y)}
	}
	c.scale = side / max(c.high.X-c.low.X, c.high.Y-c.low.Y, 1e-3)
	return c
}

func (c *canvas) at(p protocols.Point) (x, y float64) {
	return margin + side/2 + (p.X-(c.low.X+c.high.X)/2)*c.scale, margin + (c.high.Y-p.Y)*c.scale
}

// SVG draws the nodes and links, and over them the plan's paths, coloured by where they end. A
// scale bar is drawn if the positions are toScale. The network must have a node.
func SVG(title string, network protocols.Network, plan protocols.Plan, toScale bool) []byte {
	c := newCanvas(slices.Concat(network.Positions, plan.Landmarks), len(network.Positions))
	_, bottom := c.at(c.low)
	width, height := side+2*margin, math.Ceil(bottom+margin+20)
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%g" viewBox="0 0 %[1]g %[2]g" `+
		`font-family="sans-serif" font-size="11">`+"\n", width, height)
	fmt.Fprintf(c, `<rect width="%g" height="%g" fill="#fff"/>`+"\n", width, height)
	fmt.Fprintf(c, `<text x="%g" y="24" font-size="15">%s</text>`+"\n", margin, html.EscapeString(title))

	if len(network.Links) <= mostLinks {
		for _, l := range network.Links {
			c.line("link", network.Positions, []wire.Node{l.A, l.B}, linkGrey, 1)
		}
	}
	colours := colourEnds(network.Gateways, plan.Paths)
	for _, path := range plan.Paths {
		if len(path) > 0 {
			c.line("path", network.Positions, path, colours[path[len(path)-1]], c.radius/3)
		}
	}
	c.nodes(network, colours)
	for _, p := range plan.Landmarks {
		c.landmark(c.at(p))
	}
	c.legend(height-20, network, plan)
	if toScale {
		c.scaleBar(height - 20)
	}
	c.WriteString("</svg>\n")
	return c.Bytes()
}

// colourEnds gives a colour to each gateway, and to each other node at which a path ends.
func colourEnds(gateways []wire.Node, paths [][]wire.Node) map[wire.Node]string {
	colours := map[wire.Node]string{}
	for _, path := range slices.Concat(slices.Collect(slices.Chunk(gateways, 1)), paths) {
		if len(path) > 0 && colours[path[len(path)-1]] == "" {
			colours[path[len(path)-1]] = palette[len(colours)%len(palette)]
		}
	}
	return colours
}

func (c *canvas) line(class string, positions []protocols.Point, path []wire.Node, colour string, width float64) {
	var points []string
	for _, n := range path {
		x, y := c.at(positions[n])
		points = append(points, fmt.Sprintf("%.1f,%.1f", x, y))
	}
	fmt.Fprintf(c, `<polyline class="%s" points="%s" fill="none" stroke="%s" stroke-width="%.2f" stroke-opacity=".7"/>`+"\n",
		class, strings.Join(points, " "), colour, width)
}

func (c *canvas) nodes(network protocols.Network, colours map[wire.Node]string) {
	label := func(n wire.Node, offset float64) {
		x, y := c.at(network.Positions[n])
		fmt.Fprintf(c, `<text x="%.1f" y="%.1f">%d</text>`+"\n", x+offset, y-offset, n)
	}
	for i, p := range network.Positions {
		if n := wire.Node(i); !slices.Contains(network.Gateways, n) {
			x, y := c.at(p)
			c.node(x, y, c.radius)
			if len(network.Positions) <= mostLabels {
				label(n, c.radius)
			}
		}
	}
	for _, n := range network.Gateways {
		x, y := c.at(network.Positions[n])
		c.gateway(x, y, colours[n])
		if len(network.Gateways) <= mostLabels {
			label(n, 8)
		}
	}
}

func (c *canvas) node(x, y, radius float64) {
	fmt.Fprintf(c, `<circle cx="%.1f" cy="%.1f" r="%.1f" fill="%s"/>`+"\n", x, y, radius, grey)
}

func (c *canvas) gateway(x, y float64, colour string) {
	fmt.Fprintf(c, `<rect x="%.1f" y="%.1f" width="14" height="14" fill="%s" stroke="#000"/>`+"\n", x-7, y-7, colour)
}

func (c *canvas) landmark(x, y float64) {
	fmt.Fprintf(c, `<path d="M%.1f %.1fl8 14h-16z" fill="#fff" stroke="%s" stroke-width="2"/>`+"\n", x, y-8, landmarks)
}

func (c *canvas) legend(y float64, network protocols.Network, plan protocols.Plan) {
	x := margin
	entry := func(text string) {
		fmt.Fprintf(c, `<text x="%g" y="%g">%s</text>`+"\n", x+14, y+4, text)
		x += 50 + 5.5*float64(len(text))
	}
	c.node(x, y, 5)
	entry("node")
	if len(network.Gateways) > 0 {
		c.gateway(x, y, grey)
		entry("gateway or base station")
	}
	if len(plan.Landmarks) > 0 {
		c.landmark(x, y)
		entry("charger")
	}
}

// scaleBar draws the longest power of ten that fits in a quarter of the map.
func (c *canvas) scaleBar(y float64) {
	metres := math.Pow10(int(math.Floor(math.Log10(side / 4 / c.scale))))
	fmt.Fprintf(c, `<path d="M%g %gv4h%.1fv-4" fill="none" stroke="#000"/>`+"\n", margin+side, y, -metres*c.scale)
	fmt.Fprintf(c, `<text x="%g" y="%g" text-anchor="end">%g m</text>`+"\n", margin+side, y-4, metres)
}
