package chart

import (
	"bytes"
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		values []float64
		want   string
	}{
		{Axis{Zero: true}, []float64{0.31, 0.97, math.NaN()}, "0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{}, []float64{10, 60}, "10 20 30 40 50 60"},
		{Axis{Zero: true}, []float64{-12, 33}, "-20 -10 0 10 20 30 40"},
		{Axis{Zero: true}, []float64{2.9e-5}, "0 5e-06 1e-05 1.5e-05 2e-05 2.5e-05 3e-05"},
		{Axis{Log: true}, []float64{0.5, 900}, "0.1 1 10 100 1000"},
		{Axis{Log: true}, []float64{0, 900}, "0 200 400 600 800 1000"},
		{Axis{}, []float64{250}, "250"},
		{Axis{}, nil, "0 0.2 0.4 0.6 0.8 1.0"},
	} {
		var texts []string
		for _, tick := range c.axis.fit(c.values).ticks {
			texts = append(texts, tick.text)
		}
		if got := strings.Join(strings.Fields(strings.Join(texts, " ")), " "); got != c.want {
			t.Errorf("%+v over %v has ticks %s, want %s", c.axis, c.values, got, c.want)
		}
	}
}

// Reading a plot off its axis labels, as a person would, gives back the data.
func TestSamplesStandAtTheirLabels(t *testing.T) {
	f := Lines{X: Axis{Log: true}, Y: Axis{Zero: true}, Series: []Series{{Samples: []Sample{
		{X: 1, Y: 50}, {X: 100, Y: 30, Low: 20, High: 40}, {X: 1000, Y: math.NaN()}, {X: 10000, Y: 5},
	}}}}.Figure()
	at := func(x, y string) Point {
		find := func(text string, anchor float64) Point {
			return f.labels[slices.IndexFunc(f.labels, func(l label) bool { return l.text == text && l.anchor == anchor })].at
		}
		return Point{find(x, middle).X, find(y, end).Y - 0.35*fontSize}
	}
	drawn := func(points ...Point) bool {
		return slices.ContainsFunc(f.shapes, func(s shape) bool {
			return !slices.ContainsFunc(points, func(p Point) bool {
				return !slices.ContainsFunc(s.points, func(q Point) bool { return math.Hypot(p.X-q.X, p.Y-q.Y) < 1e-6 })
			})
		})
	}
	if !drawn(at("1", "50"), at("100", "30")) || !drawn(at("100", "20"), at("100", "40")) {
		t.Error("the line or the interval is not where the axes put it")
	}
	last := Point{at("10000", "0").X, (at("1", "0").Y + at("1", "10").Y) / 2}
	if !drawn(last) || drawn(at("100", "30"), last) {
		t.Error("the sample after a missing one must be drawn, and not joined to the line")
	}
}

func FuzzAnyNameAndFigure(f *testing.F) {
	f.Add("aodv", 1.0, 2.0)
	f.Add("</text><script>&\x00\xff\uffff😀中 (\\", -1e99, 1e99)
	f.Add(strings.Repeat("long name ", 500), 1e-310, 0.0)
	f.Add(strings.Repeat("W", 300), 7.0, 7.0000001)
	f.Fuzz(func(t *testing.T, name string, a, b float64) {
		if math.Abs(a) > 1e100 || math.Abs(b) > 1e100 {
			return
		}
		series := []Series{{Name: name, Samples: []Sample{{X: 0, Y: a}, {X: 1, Y: b, Low: a, High: b}}}}
		for _, figure := range []*Figure{
			Lines{Title: name, X: Axis{Label: name, Names: []string{name, "b"}}, Y: Axis{Label: name}, Series: series}.Figure(),
			Bars(name, []Bar{{name, 3}}),
		} {
			svg := figure.SVG()
			var parsed struct {
				Text []string `xml:"text"`
			}
			if err := xml.Unmarshal(svg, &parsed); err != nil || len(parsed.Text) != len(figure.labels) {
				t.Fatalf("%v in\n%s", err, svg)
			}
			for _, l := range figure.labels {
				if w := textWidth(l.text); l.angle == 0 && (l.at.X-l.anchor*w < 0 || l.at.X+(1-l.anchor)*w > width) {
					t.Errorf("%q runs off the figure", l.text)
				}
			}
			first, err := figure.PDF()
			if again, _ := figure.PDF(); err != nil || !bytes.Equal(first, again) || !bytes.Contains(first, []byte("/FontFile2")) {
				t.Errorf("the PDF must be repeatable and hold its font (%v)", err)
			}
		}
	})
}
