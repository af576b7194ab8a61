package chart

import (
	"math"
	"slices"
	"strconv"
)

// Axis describes one direction of a plot.
type Axis struct {
	Label string
	// Names, if there are any, stand at 0, 1, 2 and so on, in place of numbers.
	Names []string
	// Log asks for a logarithmic scale, which is granted if all values are positive and the highest
	// is at least 100 times the lowest.
	Log bool
	// Zero makes the scale include 0.
	Zero bool
}

type tick struct {
	value float64
	text  string // empty at a minor tick
}

// scale maps the values from low to high to the places from from to to.
type scale struct {
	low, high float64
	log       bool
	ticks     []tick
	from, to  float64
}

func (s *scale) place(value float64) float64 {
	share := (value - s.low) / (s.high - s.low)
	if s.log {
		share = (math.Log(value) - math.Log(s.low)) / (math.Log(s.high) - math.Log(s.low))
	}
	return s.from + share*(s.to-s.from)
}

func (s *scale) widestTick() (widest float64) {
	for _, t := range s.ticks {
		widest = max(widest, textWidth(t.text))
	}
	return widest
}

func exists(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// fit returns a scale that holds all the values that exist.
func (a Axis) fit(values []float64) *scale {
	if len(a.Names) > 0 {
		return namedScale(a.Names)
	}
	values = slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !exists(x) })
	if a.Zero || len(values) == 0 {
		values = append(values, 0)
	}
	low, high := slices.Min(values), slices.Max(values)
	if a.Log && low > 0 && high >= 100*low {
		return logScale(low, high)
	}
	return linearScale(low, high)
}

func namedScale(names []string) *scale {
	const mostNames, longestName = 16, 80
	s := &scale{low: -0.5, high: float64(len(names)) - 0.5}
	for i := 0; i < len(names); i += (len(names) + mostNames - 1) / mostNames {
		s.ticks = append(s.ticks, tick{float64(i), shorten(names[i], longestName)})
	}
	return s
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

func linearScale(low, high float64) *scale {
	switch size := max(math.Abs(low), math.Abs(high)); {
	case size < 1e-300:
		low, high = 0, 1
	case high-low < size*1e-9:
		return &scale{low: low - size, high: high + size, ticks: []tick{{low, strconv.FormatFloat(low, 'g', 9, 64)}}}
	}
	step := roundStep(high/7 - low/7)
	first, last := math.Floor(low/step+1e-6), math.Ceil(high/step-1e-6)
	s := &scale{low: first * step, high: last * step}
	for i := range int(last-first) + 1 {
		value := (first + float64(i)) * step
		s.ticks = append(s.ticks, tick{value, tickText(value, step)})
	}
	return s
}

func logScale(low, high float64) *scale {
	first, last := int(math.Floor(math.Log10(low)+1e-9)), int(math.Ceil(math.Log10(high)-1e-9))
	s := &scale{low: math.Pow10(first), high: math.Pow10(last), log: true}
	stride := (last-first)/7 + 1
	for exponent := first; exponent <= last; exponent += stride {
		power := math.Pow10(exponent)
		s.ticks = append(s.ticks, tick{power, tickText(power, power)})
		for factor := 2.0; factor < 10 && stride == 1 && exponent < last; factor++ {
			s.ticks = append(s.ticks, tick{value: factor * power})
		}
	}
	return s
}

// tickText writes a multiple of step with the decimals that step needs.
func tickText(value, step float64) string {
	switch {
	case value == 0:
		return "0"
	case step < 1e-4 || step >= 1e6:
		return strconv.FormatFloat(value, 'g', 12, 64)
	}
	return strconv.FormatFloat(value, 'f', max(0, -int(math.Floor(math.Log10(step)+1e-9))), 64)
}

// xAxis draws the axis at the foot of the figure, which it extends.
func (f *Figure) xAxis(s *scale, left, right float64, title string, slanted bool) {
	y := f.height
	f.line(axisPen, Point{left, y}, Point{right, y})
	for _, t := range s.ticks {
		x := s.place(t.value)
		if t.text == "" {
			f.line(axisPen, Point{x, y}, Point{x, y + 1.5})
			continue
		}
		f.line(axisPen, Point{x, y}, Point{x, y + 3})
		if slanted {
			f.labels = append(f.labels, label{at: Point{x + 2, y + 9}, text: printable(t.text), anchor: end, angle: 45})
		} else {
			f.write(x, y+9, t.text, middle)
		}
	}
	f.height += 15
	if slanted {
		f.height += s.widestTick() / math.Sqrt2
	}
	f.paragraph((left+right)/2, title)
}

// yAxis draws the axis, and grid lines that reach to right.
func (f *Figure) yAxis(s *scale, left, right float64, title []string) {
	for _, t := range s.ticks {
		y, grid := s.place(t.value), gridPen
		if t.value == 0 {
			grid.colour = darkGrey
		}
		f.line(grid, Point{left, y}, Point{right, y})
		f.line(axisPen, Point{left - 3, y}, Point{left, y})
		f.write(left-5, y, t.text, end)
	}
	f.line(axisPen, Point{left, s.from}, Point{left, s.to})
	for i, line := range title {
		at := Point{margin + float64(i)*lineHeight + 0.8*fontSize, (s.from + s.to) / 2}
		f.labels = append(f.labels, label{at: at, text: printable(line), anchor: middle, angle: 90})
	}
}

func (s *scale) labelled() (count int) {
	for _, t := range s.ticks {
		if t.text != "" {
			count++
		}
	}
	return count
}
