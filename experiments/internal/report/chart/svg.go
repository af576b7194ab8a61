package chart

import (
	"bytes"
	"fmt"
	"html"
	"strings"
)

// SVG returns the figure as a file, which is also fit to stand inside an HTML page.
func (f *Figure) SVG() []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" width="%dpt" height="%.0fpt" viewBox="0 0 %[1]d %.0[2]f" `+
		`font-family="Liberation Sans, Arial, Helvetica, sans-serif" stroke-linejoin="round">`+"\n", width, f.height)
	fmt.Fprintf(&out, `<rect width="%d" height="%.0f" fill="#fff"/>`+"\n", width, f.height)
	for _, s := range f.shapes {
		s.svg(&out)
	}
	anchors := map[float64]string{start: "start", middle: "middle", end: "end"}
	for _, l := range f.labels {
		fmt.Fprintf(&out, `<text x="%.2f" y="%.2f" font-size="%g" text-anchor="%s"`, l.at.X, l.at.Y, l.size(), anchors[l.anchor])
		if l.angle != 0 {
			fmt.Fprintf(&out, ` transform="rotate(%g %.2f %.2f)"`, -l.angle, l.at.X, l.at.Y)
		}
		fmt.Fprintf(&out, ">%s</text>\n", html.EscapeString(l.text))
	}
	out.WriteString("</svg>\n")
	return out.Bytes()
}

func (s shape) svg(out *bytes.Buffer) {
	element, fill := "polyline", "none"
	if s.filled {
		element, fill = "polygon", fmt.Sprintf("#%06x", s.fill)
	}
	if s.radius > 0 {
		fmt.Fprintf(out, `<circle cx="%.2f" cy="%.2f" r="%.2f"`, s.points[0].X, s.points[0].Y, s.radius)
	} else {
		points := make([]string, len(s.points))
		for i, p := range s.points {
			points[i] = fmt.Sprintf("%.2f,%.2f", p.X, p.Y)
		}
		fmt.Fprintf(out, `<%s points="%s"`, element, strings.Join(points, " "))
	}
	fmt.Fprintf(out, ` fill="%s" stroke="#%06x" stroke-width="%.2f"`, fill, s.pen.colour, s.pen.width)
	if s.pen.dash != nil {
		fmt.Fprintf(out, ` stroke-dasharray="%s"`, strings.Trim(fmt.Sprint(s.pen.dash), "[]"))
	}
	out.WriteString("/>\n")
}
