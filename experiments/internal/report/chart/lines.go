package chart

// Lines is a plot of series against a common x axis.
type Lines struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// Series is one line. It is in the legend if it has a name.
type Series struct {
	Name string
	// Style, from 0 to Styles-1, picks the colour, the dashes and the marker.
	Style int
	// Apart leaves out the line between the markers.
	Apart bool
	// Curve leaves out all but about ten of the markers.
	Curve   bool
	Samples []Sample
}

// Sample is a value with its interval. A Y that is NaN breaks the line. Low and High count only if
// Low is the lower.
type Sample struct{ X, Y, Low, High float64 }

func (s Sample) hasInterval() bool { return s.Low < s.High && exists(s.High-s.Low) }

// Styles is how many series can be told apart.
const Styles = 10

// style differs from every other in marker as well as in colour, so it survives greyscale.
type style struct {
	colour  colour
	dash    []float64
	corners int // 0 for a circle
	turns   float64
	hollow  bool
}

// The colours are Okabe and Ito's, and then Paul Tol's, both made for the colour-blind.
var styles = [Styles]style{
	{colour: black, hollow: true},
	{colour: 0xd55e00, dash: []float64{4, 2}, corners: 4, turns: 0.125},
	{colour: blue, dash: []float64{1, 1.5}, corners: 3},
	{colour: 0x009e73, dash: []float64{5, 1.5, 1, 1.5}, corners: 4, hollow: true},
	{colour: 0xcc79a7, dash: []float64{8, 2}, corners: 3, turns: 0.5},
	{colour: 0xe69f00},
	{colour: 0x56b4e9, dash: []float64{4, 2}, corners: 3, hollow: true},
	{colour: 0x332288, dash: []float64{1, 1.5}, corners: 4, turns: 0.125, hollow: true},
	{colour: 0x882255, dash: []float64{5, 1.5, 1, 1.5}, corners: 4},
	{colour: 0x999933, dash: []float64{8, 2}, corners: 3, turns: 0.5, hollow: true},
}

func (s style) pen() pen { return pen{s.colour, 1, s.dash} }

func (s style) marker(f *Figure, at Point) {
	outline, fill, radius := pen{colour: s.colour, width: 0.7}, s.colour, 1.6
	if s.hollow {
		fill, radius = white, 2.1 // larger, so that it shows behind a filled one
	}
	if s.corners == 0 {
		f.disc(outline, fill, at, radius)
	} else {
		f.regular(outline, fill, at, 1.25*radius, s.corners, s.turns)
	}
}

// Figure lays the plot out.
func (l Lines) Figure() *Figure {
	const plotHeight, inset = 130, 7
	x, y := l.scales()
	yTitle := wrap(l.Y.Label, plotHeight+6)
	left := margin + float64(len(yTitle))*lineHeight + y.widestTick() + 7
	right := width - margin - max(0, x.widestTick()/2-inset)
	if len(l.X.Names) > 0 {
		right = width - margin
	}
	slanted := (x.widestTick()+3)*float64(x.labelled()) > right-left
	if slanted {
		left = max(left, 0.7*textWidth(x.ticks[0].text)-inset)
	}

	f := &Figure{height: margin}
	f.paragraph(width/2, l.Title)
	x.from, x.to = left+inset, right-inset
	y.from, y.to = f.height+4+plotHeight, f.height+4
	f.height = y.from
	f.yAxis(y, left, right, yTitle)
	f.xAxis(x, left, right, l.X.Label, slanted)

	var entries []entry
	for i, series := range l.Series {
		shift := 0.0 // between names there is room to set intervals side by side
		if len(l.X.Names) > 0 {
			shift = (float64(i) - float64(len(l.Series)-1)/2) * min(5, (x.place(0.6)-x.place(0))/float64(len(l.Series)))
		}
		series.draw(f, func(a, b float64) Point { return Point{x.place(a) + shift, y.place(b)} })
		if series.Name != "" {
			entries = append(entries, series.entry(f))
		}
	}
	f.height += 2
	f.legend(left, entries)
	f.height += margin
	return f
}

func (l Lines) scales() (x, y *scale) {
	var xs, ys []float64
	for _, series := range l.Series {
		for _, s := range series.Samples {
			xs, ys = append(xs, s.X), append(ys, s.Y)
			if s.hasInterval() {
				ys = append(ys, s.Low, s.High)
			}
		}
	}
	return l.X.fit(xs), l.Y.fit(ys)
}

func (s Series) draw(f *Figure, place func(x, y float64) Point) {
	look, every := styles[s.Style], 1
	if s.Curve {
		every = max(1, len(s.Samples)/10)
	}
	var line, markers []Point
	for i, sample := range s.Samples {
		if !exists(sample.Y) {
			f.line(look.pen(), line...)
			line = nil
			continue
		}
		at := place(sample.X, sample.Y)
		if !s.Apart {
			line = append(line, at)
		}
		if (i+3*s.Style)%every == 0 {
			markers = append(markers, at)
		}
		if sample.hasInterval() {
			low, high := place(sample.X, sample.Low).Y, place(sample.X, sample.High).Y
			f.line(pen{colour: look.colour, width: 0.6}, Point{at.X - 2, low}, Point{at.X + 2, low}, Point{at.X, low},
				Point{at.X, high}, Point{at.X - 2, high}, Point{at.X + 2, high})
		}
	}
	f.line(look.pen(), line...)
	for _, at := range markers {
		look.marker(f, at)
	}
}

func (s Series) entry(f *Figure) entry {
	return entry{s.Name, func(at Point) {
		f.stroke(styles[s.Style].pen())(at)
		styles[s.Style].marker(f, at)
	}}
}
