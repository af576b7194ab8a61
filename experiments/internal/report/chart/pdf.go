package chart

import (
	"bytes"
	"math"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
)

// newDocument embeds its font, as publishers demand. The font has the widths of Arial and
// Helvetica, so one layout also serves SVG.
func newDocument(height float64) *fpdf.Fpdf {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width, Ht: height}})
	// Package fpdf writes into the bytes that it is given.
	doc.AddUTF8FontFromBytes("LiberationSans", "", bytes.Clone(liberationsansregular.TTF))
	doc.SetFont("LiberationSans", "", fontSize)
	return doc
}

// PDF returns the figure as one page of its own size. The same figure gives the same bytes.
func (f *Figure) PDF() ([]byte, error) {
	doc := newDocument(math.Round(f.height))
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	for _, s := range f.shapes {
		s.pdf(doc)
	}
	for _, l := range f.labels {
		doc.SetFontSize(l.size())
		doc.TransformBegin()
		doc.TransformRotate(l.angle, l.at.X, l.at.Y)
		doc.Text(l.at.X-l.anchor*doc.GetStringWidth(l.text), l.at.Y, l.text)
		doc.TransformEnd()
	}
	var out bytes.Buffer
	err := doc.Output(&out)
	return out.Bytes(), err
}

func (c colour) rgb() (r, g, b int) { return int(c >> 16), int(c >> 8 & 0xff), int(c & 0xff) }

func (s shape) pdf(doc *fpdf.Fpdf) {
	doc.SetDrawColor(s.pen.colour.rgb())
	doc.SetLineWidth(s.pen.width)
	doc.SetDashPattern(s.pen.dash, 0)
	style := "D"
	if s.filled {
		style = "FD"
		doc.SetFillColor(s.fill.rgb())
	}
	if s.radius > 0 {
		doc.Circle(s.points[0].X, s.points[0].Y, s.radius, style)
		return
	}
	doc.MoveTo(s.points[0].X, s.points[0].Y)
	for _, p := range s.points[1:] {
		doc.LineTo(p.X, p.Y)
	}
	if s.filled {
		doc.ClosePath()
	}
	doc.DrawPath(style)
}
