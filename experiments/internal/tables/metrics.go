package tables

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

// notMetrics are the fields of a result that do not describe the whole run, or that may differ
// between two runs of one scenario.
var notMetrics = []string{"format", "seed", "timing", "queue_interval_s", "assignment", "avalanche_sizes"}

// Metrics returns the numbers in a result.json by their dotted names. One that is null is left out.
func Metrics(result []byte) (map[string]float64, error) {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(result, &fields); err != nil {
		return nil, err
	}
	metrics := map[string]float64{}
	for name, raw := range fields {
		var value any
		if raw[0] != '[' && !slices.Contains(notMetrics, name) && json.Unmarshal(raw, &value) == nil {
			flatten(metrics, name, value)
		}
	}
	if sent := metrics["sent"]; sent > 0 {
		var dropped float64
		for name, n := range metrics {
			if strings.HasPrefix(name, "drops.") {
				dropped += n
			}
		}
		metrics["drop_ratio"] = dropped / sent
	}
	return metrics, nil
}

func flatten(metrics map[string]float64, name string, value any) {
	switch v := value.(type) {
	case float64:
		metrics[name] = v
	case map[string]any:
		for key, inner := range v {
			flatten(metrics, name+"."+key, inner)
		}
	}
}

// isCount reports whether a result leaves a metric out when it is 0.
func isCount(name string) bool {
	return strings.HasPrefix(name, "drops.") || strings.HasPrefix(name, "counters.") ||
		strings.HasPrefix(name, "transmissions.coded_by_size.")
}

// Headline is the metrics of a run that are plotted unless the sweep names others.
var Headline = []string{"delivery_ratio", "throughput_bps", "delay_ms.mean", "delay_ms.p95", "bandwidth_bps"}

// Names lists the metrics that any run has: the headline ones, then other figures, then the counts.
func (t *Table) Names() []string {
	seen := map[string]bool{}
	for _, runs := range t.Runs {
		for _, run := range runs {
			for name := range run.Metrics {
				seen[name] = true
			}
		}
	}
	rank := func(name string) int {
		if i := slices.Index(Headline, name); i >= 0 {
			return i - len(Headline)
		}
		if isCount(name) {
			return 1
		}
		return 0
	}
	return slices.SortedFunc(maps.Keys(seen), func(a, b string) int { return cmp.Or(rank(a)-rank(b), cmp.Compare(a, b)) })
}
