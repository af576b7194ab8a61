// Package tables turns a sweep's runs into runs.csv and summary.csv.
package tables

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"meshemu/experiments/internal/stats"
	"meshemu/experiments/internal/store"
	"meshemu/experiments/internal/sweepfile"
)

// Table is all the runs of a sweep.
type Table struct {
	Keys   []string
	Points []sweepfile.Point
	// Runs has, for each point, a run for each seed. Those that failed have no metrics.
	Runs [][]*store.Run
}

func value(run *store.Run, metric string) float64 {
	if x, ok := run.Metrics[metric]; ok || run.Failure == "" && isCount(metric) {
		return x
	}
	return math.NaN()
}

// Samples returns a metric at a point for each seed, NaN where there is none.
func (t *Table) Samples(point int, metric string) []float64 {
	samples := make([]float64, len(t.Runs[point]))
	for i, run := range t.Runs[point] {
		samples[i] = value(run, metric)
	}
	return samples
}

// RunsCSV has a row for each run.
func (t *Table) RunsCSV() []byte {
	metrics := t.Names()
	rows := [][]string{texts(slices.Concat(t.Keys, []string{"seed"}, metrics, []string{"valid", "key"}))}
	for i, point := range t.Points {
		for _, run := range t.Runs[i] {
			row := append(texts(point.Labels), strconv.FormatUint(run.Seed, 10))
			for _, metric := range metrics {
				row = append(row, number(value(run, metric)))
			}
			rows = append(rows, append(row, strconv.FormatBool(run.Failure == ""), run.Key))
		}
	}
	return encode(rows)
}

// SummaryCSV has a row for each point and metric.
func (t *Table) SummaryCSV() []byte {
	rows := [][]string{append(texts(t.Keys),
		"metric", "n", "mean", "ci_low", "ci_high", "pairs", "diff", "diff_low", "diff_high", "gain", "gain_low", "gain_high")}
	metrics := t.Names()
	for i, point := range t.Points {
		for _, metric := range metrics {
			samples := t.Samples(i, metric)
			row := slices.Concat(texts(point.Labels), texts([]string{metric}), cells(stats.Mean(samples)))
			if point.Baseline == i {
				row = append(row, make([]string, 7)...)
			} else {
				difference, gain := stats.Paired(samples, t.Samples(point.Baseline, metric))
				row = slices.Concat(row, cells(difference), cells(gain)[1:])
			}
			rows = append(rows, row)
		}
	}
	return encode(rows)
}

func cells(e stats.Estimate) []string {
	return []string{strconv.Itoa(e.N), number(e.Mean), number(e.Low), number(e.High)}
}

func number(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', 12, 64)
}

// texts keeps a spreadsheet from taking any of these cells for a formula.
func texts(cells []string) []string {
	safe := slices.Clone(cells)
	for i, cell := range cells {
		if _, err := strconv.ParseFloat(cell, 64); err != nil && strings.IndexAny(cell, "=+-@\t\r") == 0 {
			safe[i] = "'" + cell
		}
	}
	return safe
}

func encode(rows [][]string) []byte {
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // into memory
	return text.Bytes()
}
