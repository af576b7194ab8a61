package chart

import (
	"strings"
	"sync"
	"unicode"
)

// ruler is a document that only measures text.
var ruler = sync.OnceValue(func() func(string) float64 {
	var mu sync.Mutex
	doc := newDocument(width)
	return func(text string) float64 {
		mu.Lock()
		defer mu.Unlock()
		return doc.GetStringWidth(text)
	}
})

func textWidth(text string) float64 { return ruler()(printable(text)) }

// printable replaces what XML forbids, and what lies beyond the 16 bits that package fpdf indexes.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case r >= unicode.ReplacementChar || !unicode.IsPrint(r):
			return '?'
		}
		return r
	}, text)
}

// shorten fits text in a width by cutting out its middle, since long names often differ at the end.
func shorten(text string, room float64) string {
	runes := []rune(text)
	for keep := min(len(runes)/2, int(room/4)); keep >= 0 && textWidth(text) > room; keep-- {
		text = string(runes[:keep]) + "…" + string(runes[len(runes)-keep:])
	}
	return text
}

// wrap breaks text into at most three lines of a width.
func wrap(text string, room float64) (lines []string) {
	for _, word := range strings.Fields(text) {
		if n := len(lines); n == 3 || n > 0 && textWidth(lines[n-1]+" "+word) <= room {
			lines[n-1] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i, line := range lines {
		lines[i] = shorten(line, room)
	}
	return lines
}
