package results

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"meshemu/emulator/internal/folder"
)

// JSON returns the text of result.json.
func (r *Result) JSON() []byte {
	var text bytes.Buffer
	_ = r.writeJSON(&text) // a Buffer takes all
	return text.Bytes()
}

func saveWith(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return cmp.Or(write(file), file.Close())
}

// writeJSON writes the long lists an item at a time. Encoding a result of 60,000 flows in one piece
// takes several times the memory of its run.
func (r *Result) writeJSON(to io.Writer) error {
	frame := *r
	frame.Flows, frame.Nodes, frame.Links = r.Flows[:0], r.Nodes[:0], r.Links[:0]
	w := bufio.NewWriter(to) // keeps the first error for Flush
	rest := fillList(w, indenter("")(&frame), "flows", r.Flows)
	rest = fillList(w, rest, "nodes", r.Nodes)
	rest = fillList(w, rest, "links", r.Links)
	_, _ = w.Write(append(rest, '\n'))
	return w.Flush()
}

// fillList writes text up to the empty list of a top-level field, and then its items. It returns the rest.
func fillList[T any](w *bufio.Writer, text []byte, field string, items []T) []byte {
	if len(items) == 0 {
		return text
	}
	opening := "\n  \"" + field + "\": ["
	before, rest, _ := bytes.Cut(text, []byte(opening))
	_, _ = w.Write(before)
	indented := indenter("    ")
	for i := range items {
		_, _ = w.WriteString(opening)
		_, _ = w.WriteString("\n    ")
		_, _ = w.Write(indented(&items[i]))
		opening = ","
	}
	_, _ = w.WriteString("\n  ")
	return rest
}

// indenter returns a function that encodes a value, into the same memory each time.
func indenter(prefix string) func(value any) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent(prefix, "  ")
	return func(value any) []byte {
		text.Reset()
		if err := encoder.Encode(value); err != nil {
			panic(err) // only a Measure can be NaN
		}
		return bytes.TrimSuffix(text.Bytes(), []byte("\n"))
	}
}

// writeJSON writes the two long lists an item at a time.
func (t *timeline) writeJSON(to io.Writer) error {
	frame := t.Timeline
	frame.Positions, frame.Links = t.Positions[:0], [][5]int{}
	rest, err := json.Marshal(&frame)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(to)
	separator := ""
	open := func(field string) {
		key := []byte(`"` + field + `":`)
		end := bytes.Index(rest, key) + len(key) + len("[")
		_, _ = w.Write(rest[:end])
		rest, separator = rest[end:], ""
	}
	item := func(text []byte) {
		_, _ = w.WriteString(separator)
		_, _ = w.Write(text)
		separator = ","
	}
	open("positions")
	for _, places := range t.Positions {
		text, err := json.Marshal(places)
		if err != nil {
			return err
		}
		item(text)
	}
	open("links")
	var row []byte
	for n, uses := range t.links {
		for use := range uses {
			row = appendRow(row[:0], int(use.Interval), n, int(use.To), int(use.Frames), int(use.Coded))
			item(row)
		}
	}
	_, _ = w.Write(rest)
	return w.Flush()
}

func appendRow(text []byte, numbers ...int) []byte {
	separator := byte('[')
	for _, n := range numbers {
		text, separator = strconv.AppendInt(append(text, separator), int64(n), 10), ','
	}
	return append(text, ']')
}

// Save writes result.json and timeline.json.
func Save(r *Result, dir folder.Folder) error {
	return dir.WriteResult(func(path string) error {
		return cmp.Or(saveWith(filepath.Join(string(dir), folder.TimelineFile), r.timeline.writeJSON), saveWith(path, r.writeJSON))
	})
}
