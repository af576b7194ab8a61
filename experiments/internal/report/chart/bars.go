package chart

import "strconv"

// Bar is a named count.
type Bar struct {
	Name  string
	Count int
}

// Bars draws a horizontal bar for each count, in the order given.
func Bars(title string, bars []Bar) *Figure {
	const rowHeight, longestName = 16, 100
	var names, counts, most float64
	for _, b := range bars {
		names = max(names, textWidth(shorten(b.Name, longestName)))
		counts = max(counts, textWidth(strconv.Itoa(b.Count)))
		most = max(most, float64(b.Count))
	}
	x := linearScale(0, max(most, 5)) // from 5 on, all ticks are whole
	x.from, x.to = margin+names+4, width-margin-counts-6

	f := &Figure{height: margin}
	for _, b := range bars {
		top, bottom, tip := f.height+3, f.height+rowHeight-3, x.place(float64(b.Count))
		f.polygon(pen{colour: blue, width: 0.3}, blue, Point{x.from, top}, Point{tip, top}, Point{tip, bottom}, Point{x.from, bottom})
		f.write(x.from-4, (top+bottom)/2, shorten(b.Name, longestName), end)
		f.write(tip+3, (top+bottom)/2, strconv.Itoa(b.Count), start)
		f.height += rowHeight
	}
	f.line(axisPen, Point{x.from, margin}, Point{x.from, f.height})
	f.xAxis(x, x.from, x.to, title, x.widestTick()*float64(len(x.ticks)) > x.to-x.from)
	f.height += margin
	return f
}
