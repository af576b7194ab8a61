// Package chart lays out plots at the width of a paper's column, and writes them as SVG and PDF.
//
// It stands in for gonum/plot, which parses its fonts when the program starts: every node process
// and every short run would pay for that.
package chart

import "math"

// Lengths are in points.
const (
	width      = 252 // 3.5 inches
	fontSize   = 8
	lineHeight = 10
	margin     = 4
)

// Point is a place in a plot's data, or on a figure, where y runs downwards.
type Point struct{ X, Y float64 }

// colour is 0xRRGGBB.
type colour int

const (
	black     colour = 0x000000
	darkGrey  colour = 0x555555
	lightGrey colour = 0xdddddd
	white     colour = 0xffffff
	blue      colour = 0x0072b2
)

type pen struct {
	colour colour
	width  float64
	dash   []float64
}

var (
	axisPen = pen{colour: black, width: 0.6}
	gridPen = pen{colour: lightGrey, width: 0.4}
)

// shape is a line through its points, a polygon if it is filled, or a circle if it has a radius.
type shape struct {
	points []Point
	radius float64
	pen    pen
	filled bool
	fill   colour
}

// An anchor is the share of a label's width that lies before its place.
const (
	start  = 0
	middle = 0.5
	end    = 1
)

type label struct {
	at     Point // on the baseline
	text   string
	anchor float64
	angle  float64 // degrees anticlockwise
	small  bool
}

func (l label) size() float64 {
	if l.small {
		return 0.75 * fontSize
	}
	return fontSize
}

// Figure is a finished drawing. Its labels lie over its shapes.
type Figure struct {
	height float64
	shapes []shape
	labels []label
}

func (f *Figure) line(p pen, points ...Point) {
	if len(points) > 1 {
		f.shapes = append(f.shapes, shape{points: points, pen: p})
	}
}

func (f *Figure) polygon(p pen, fill colour, points ...Point) {
	f.shapes = append(f.shapes, shape{points: points, pen: p, filled: true, fill: fill})
}

func (f *Figure) disc(p pen, fill colour, at Point, radius float64) {
	f.shapes = append(f.shapes, shape{points: []Point{at}, radius: radius, pen: p, filled: true, fill: fill})
}

// regular draws a regular polygon, whose first corner is so many turns clockwise from the top.
func (f *Figure) regular(p pen, fill colour, at Point, radius float64, corners int, turns float64) {
	points := make([]Point, corners)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * (turns + float64(i)/float64(corners)))
		points[i] = Point{at.X + radius*sin, at.Y - radius*cos}
	}
	f.polygon(p, fill, points...)
}

// write centres a line of text on the height y.
func (f *Figure) write(x, y float64, text string, anchor float64) {
	f.labels = append(f.labels, label{at: Point{x, y + 0.35*fontSize}, text: printable(text), anchor: anchor})
}

// paragraph adds centred text at the foot of the figure.
func (f *Figure) paragraph(centre float64, text string) {
	for _, line := range wrap(text, 2*min(centre-margin, width-margin-centre)) {
		f.write(centre, f.height+lineHeight/2, line, middle)
		f.height += lineHeight
	}
}

// entry is an item of a legend. It draws its sample around a point.
type entry struct {
	text   string
	sample func(Point)
}

const sampleWidth = 20

// legend adds rows of entries at the foot of the figure, where they cannot hide data.
func (f *Figure) legend(left float64, entries []entry) {
	if len(entries) == 0 {
		return
	}
	x := left
	for _, e := range entries {
		text := shorten(e.text, width-margin-left-sampleWidth-3)
		needs := sampleWidth + 3 + textWidth(text)
		if x > left && x+needs > width-margin {
			x, f.height = left, f.height+lineHeight
		}
		e.sample(Point{x + sampleWidth/2, f.height + lineHeight/2})
		f.write(x+sampleWidth+3, f.height+lineHeight/2, text, start)
		x += needs + 8
	}
	f.height += lineHeight
}

// stroke returns a legend's sample of a line.
func (f *Figure) stroke(p pen) func(Point) {
	return func(at Point) { f.line(p, Point{at.X - sampleWidth/2, at.Y}, Point{at.X + sampleWidth/2, at.Y}) }
}
