package report

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// sweep is sweep.json and summary.csv.
type sweep struct {
	Name, About, Mode, Version string
	Seeds, Runs                int
	Keys                       []key
	// Compare names the key whose first value is the baseline.
	Compare string
	Metrics []string
	Failed  []struct {
		Point, Why string
		Seed       uint64
	}

	rows []*row
}

type key struct {
	Name   string
	Values []string
}

// row is one metric at one point. NaN is a figure that does not exist.
type row struct {
	// point has for each key the place of its value.
	point            []int
	metric           string
	runs, pairs      float64
	mean, diff, gain estimate
}

// estimate is a figure with its 95% interval.
type estimate struct{ value, low, high float64 }

func (e estimate) times(factor float64) estimate {
	return estimate{e.value * factor, e.low * factor, e.high * factor}
}

func (e estimate) exists() bool { return !math.IsNaN(e.value) }

// summaryColumns follow those of the keys. Any further ones are ignored.
const summaryColumns = "metric,n,mean,ci_low,ci_high,pairs,diff,diff_low,diff_high,gain,gain_low,gain_high"

func readSweep(dir string) (*sweep, error) {
	s, path := &sweep{}, filepath.Join(dir, sweepFile)
	if err := readJSON(path, s); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(s.Keys, func(k key) bool { return len(k.Values) == 0 }) {
		return nil, damaged(path, "a key has no values")
	}
	if s.Compare != "" && s.compared() < 0 {
		return nil, damaged(path, fmt.Sprintf("it compares %q, which is not among its keys", s.Compare))
	}
	path = filepath.Join(dir, summaryFile)
	file, err := os.Open(path)
	if err != nil {
		return nil, badInput("%w; run the sweep again to write it", err)
	}
	defer func() { _ = file.Close() }()
	if err := s.readSummary(csv.NewReader(file)); err != nil {
		return nil, damaged(path, err.Error()+"; run the sweep again to write it anew")
	}
	return s, nil
}

// compared is the place of Compare among the keys, or -1.
func (s *sweep) compared() int {
	return slices.IndexFunc(s.Keys, func(k key) bool { return k.Name == s.Compare })
}

func (s *sweep) readSummary(in *csv.Reader) error {
	in.ReuseRecord = true
	var want []string
	places := make([]map[string]int, len(s.Keys))
	for i, k := range s.Keys {
		want, places[i] = append(want, k.Name), map[string]int{}
		for place, value := range k.Values {
			places[i][cellFor(value)] = place
		}
	}
	want = append(want, strings.Split(summaryColumns, ",")...)
	head, err := in.Read()
	if err != nil || !slices.EqualFunc(head[:min(len(head), len(want))], want, func(a, b string) bool { return unguard(a) == b }) {
		return fmt.Errorf("its first line is not %s", strings.Join(want, ","))
	}
	for {
		cells, err := in.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		r, err := parseRow(cells, places)
		if err != nil {
			line, _ := in.FieldPos(0)
			return fmt.Errorf("line %d: %w", line, err)
		}
		s.rows = append(s.rows, r)
	}
}

// cellFor is a value as parseRow sees it. Package csv reads CR LF inside a cell as LF.
func cellFor(value string) string { return unguard(strings.ReplaceAll(value, "\r\n", "\n")) }

// unguard takes off the apostrophe that keeps a spreadsheet from running a cell as a formula.
func unguard(cell string) string {
	if len(cell) > 1 && cell[0] == '\'' && strings.ContainsRune("=+-@\t\r", rune(cell[1])) {
		return cell[1:]
	}
	return cell
}

func parseRow(cells []string, places []map[string]int) (*row, error) {
	r := &row{point: make([]int, len(places))}
	for i := range places {
		place, known := places[i][unguard(cells[i])]
		if !known {
			return nil, fmt.Errorf("the value %q is not in %s", cells[i], sweepFile)
		}
		r.point[i] = place
	}
	cells = cells[len(places):]
	r.metric = unguard(cells[0])
	for i, field := range []*float64{
		&r.runs, &r.mean.value, &r.mean.low, &r.mean.high,
		&r.pairs, &r.diff.value, &r.diff.low, &r.diff.high, &r.gain.value, &r.gain.low, &r.gain.high,
	} {
		*field = math.NaN()
		if cell := cells[1+i]; cell != "" {
			var err error
			if *field, err = strconv.ParseFloat(cell, 64); err != nil || !plausible(*field) {
				return nil, fmt.Errorf("%q is not a figure", cell)
			}
		}
	}
	return r, nil
}
