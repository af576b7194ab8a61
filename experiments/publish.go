package experiments

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"meshemu/emulator"
	"meshemu/experiments/internal/stats"
	"meshemu/experiments/internal/store"
	"meshemu/experiments/internal/tables"
)

const (
	sweepFile   = "sweep.json"
	runsFile    = "runs.csv"
	summaryFile = "summary.csv"
	// folderFormat is the version of a sweep's folder.
	folderFormat = 1
)

// manifest is sweep.json.
type manifest struct {
	Format  int           `json:"format"`
	Name    string        `json:"name"`
	About   string        `json:"about"`
	Mode    string        `json:"mode"`
	Version string        `json:"version"`
	Seeds   int           `json:"seeds"`
	Keys    []manifestKey `json:"keys"`
	Compare string        `json:"compare"`
	Metrics []string      `json:"metrics"`
	Runs    int           `json:"runs"`
	Failed  []failure     `json:"failed"`
}

type manifestKey struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

type failure struct {
	Point string `json:"point"`
	Seed  uint64 `json:"seed"`
	Why   string `json:"why"`
}

// publish writes the tables and the report of a sweep that has all its runs.
func (c *campaign) publish() error {
	m := manifest{Format: folderFormat, Name: c.file.Name, About: c.file.About, Mode: c.Mode, Version: emulator.Version(),
		Seeds: len(c.file.Seeds), Keys: []manifestKey{}, Compare: c.file.Compare, Runs: len(c.tasks), Failed: []failure{}}
	table := &tables.Table{Points: c.points}
	for _, key := range c.file.Keys {
		listed := manifestKey{Name: key.Name}
		for _, value := range key.Values {
			listed.Values = append(listed.Values, value.Label)
		}
		m.Keys, table.Keys = append(m.Keys, listed), append(table.Keys, key.Name)
	}
	for tasks := range slices.Chunk(c.tasks, m.Seeds) {
		var runs []*store.Run
		for _, t := range tasks {
			run := c.runs[t.Key]
			if runs = append(runs, run); run.Failure != "" {
				m.Failed = append(m.Failed, failure{t.Point, t.Seed, run.Failure})
			}
		}
		table.Runs = append(table.Runs, runs)
	}
	m.Metrics = c.chooseMetrics(table.Names())

	text, err := json.MarshalIndent(m, "", "  ")
	write := func(name string, data []byte) error { return store.WriteFile(filepath.Join(c.Out, name), data) }
	err = cmp.Or(err, write(runsFile, table.RunsCSV()), write(summaryFile, table.SummaryCSV()), write(sweepFile, append(text, '\n')))
	if err == nil {
		_, err = Report(c.Out)
	}
	if err != nil {
		return fmt.Errorf("all runs are stored, but the tables or the report could not be written: %w", err)
	}
	c.passOnWarnings()
	return c.summarise(m, table)
}

func (c *campaign) chooseMetrics(measured []string) []string {
	absent := func(name string) bool { return !slices.Contains(measured, name) }
	for _, name := range c.file.Metrics {
		if absent(name) && len(measured) > 0 {
			fmt.Fprintf(c.Log, "Warning: no run has the metric %q; the columns of %s are those there are\n", name, runsFile)
		}
	}
	for _, wanted := range [][]string{c.file.Metrics, tables.Headline} {
		if chosen := slices.DeleteFunc(slices.Clone(wanted), absent); len(chosen) > 0 {
			return chosen
		}
	}
	return append([]string{}, measured...)
}

// passOnWarnings shows what single runs would have warned of: once for all that differ only in numbers.
func (c *campaign) passOnWarnings() {
	numbers := regexp.MustCompile(`\d+`)
	var examples []string
	counts := map[string]int{}
	for _, t := range c.tasks {
		for _, warning := range c.runs[t.Key].Warnings {
			kind := numbers.ReplaceAllString(warning, "")
			if counts[kind]++; counts[kind] == 1 {
				examples = append(examples, warning)
			}
		}
	}
	for _, warning := range examples {
		fmt.Fprintf(c.Log, "Warning, %d times in this form: %s\n", counts[numbers.ReplaceAllString(warning, "")], warning)
	}
}

// summarise prints the first points and metrics, and the failures.
func (c *campaign) summarise(m manifest, table *tables.Table) error {
	const mostPoints, mostMetrics, mostFailures = 60, 4, 10
	metrics := m.Metrics[:min(len(m.Metrics), mostMetrics)]
	w := tabwriter.NewWriter(c.Summary, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, strings.Join(slices.Concat(table.Keys, metrics), "\t"))
	for i, point := range c.points[:min(len(c.points), mostPoints)] {
		row := slices.Clone(point.Labels)
		for _, metric := range metrics {
			row = append(row, formatEstimate(stats.Mean(table.Samples(i, metric))))
		}
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	fmt.Fprintf(w, "\nMeans and 95%% intervals. All figures: %s and report.html\n", filepath.Join(c.Out, summaryFile))
	if err := w.Flush(); err != nil || len(m.Failed) == 0 {
		return err
	}
	for _, f := range m.Failed[:min(len(m.Failed), mostFailures)] {
		fmt.Fprintf(c.Log, "Failed: %s seed=%d: %s\n", f.Point, f.Seed, f.Why)
	}
	return fmt.Errorf("%d of %d runs %w, and are left out of the means; %s lists them, and the same command tries them again",
		len(m.Failed), m.Runs, ErrFailedRuns, sweepFile)
}

func formatEstimate(e stats.Estimate) string {
	if e.N == 0 {
		return "-"
	}
	const digits = 4
	decimals := 0
	if e.Mean != 0 {
		decimals = max(digits-1-int(math.Floor(math.Log10(math.Abs(e.Mean)))), 0)
	}
	if e.N == 1 {
		return fmt.Sprintf("%.*f", decimals, e.Mean)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Mean, decimals, e.High-e.Mean)
}
