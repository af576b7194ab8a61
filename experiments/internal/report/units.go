package report

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"
)

// quantity is how a metric or a key is shown.
type quantity struct {
	name, unit string
	// factor turns a stored figure into unit.
	factor float64
}

func (q quantity) String() string {
	if q.unit == "" {
		return q.name
	}
	return q.name + " (" + q.unit + ")"
}

// metricQuantity knows the fields of result.json, and takes the unit of any other from its name.
func metricQuantity(metric string) quantity {
	switch metric {
	case "delivery_ratio":
		return quantity{"Delivery ratio", "", 1}
	case "throughput_bps":
		return quantity{"Throughput", "kbit/s", 1e-3}
	case "bandwidth_bps":
		return quantity{"Bandwidth used", "kbit/s", 1e-3}
	case "delay_ms.mean":
		return quantity{"Mean delay", "ms", 1}
	case "delay_ms.p50":
		return quantity{"Median delay", "ms", 1}
	case "delay_ms.p95", "delay_ms.p99":
		return quantity{strings.TrimPrefix(metric, "delay_ms.p") + "th percentile of delay", "ms", 1}
	case "coded_share":
		return quantity{"Coded share of data frames", "", 1}
	case "fairness":
		return quantity{"Jain's index of node load", "", 1}
	case "link_use_variance":
		return quantity{"Variance of link use", "", 1}
	case "sent", "delivered", "in_flight", "unaccounted", "corrupt", "duplicates", "drops":
		return quantity{metric, "packets", 1}
	case "transmissions.data", "transmissions.coded", "transmissions.control":
		return quantity{metric, "frames", 1}
	}
	if strings.HasPrefix(metric, "drops.") {
		return quantity{metric, "packets", 1}
	}
	for _, q := range []quantity{{"_bps", "kbit/s", 1e-3}, {"_ms", "ms", 1}, {"_s", "s", 1}, {"_mb", "MB", 1}} {
		if before, after, found := strings.Cut(metric+".", q.name+"."); found {
			return quantity{strings.TrimSuffix(before+"."+after, "."), q.unit, q.factor}
		}
	}
	return quantity{metric, "", 1}
}

// keyName is what an axis calls a scenario key.
func keyName(key string) string {
	return cmp.Or(map[string]string{
		"protocol.name": "Protocol", "protocol.queue": "Queue limit",
		"flow.pps": "Load per flow", "traffic.pps": "Load per drawn flow", "flow.size": "Payload", "traffic.flows": "Drawn flows",
		"topology.nodes": "Nodes", "topology.spacing": "Node spacing", "radio.range": "Radio range", "radio.rate": "Radio rate",
		"mobility.max_speed": "Highest speed", "mobility.pause": "Pause",
	}[key], key)
}

// keyUnit is the unit of a scenario key whose values are bare numbers.
func keyUnit(key string) string {
	switch key[strings.LastIndex(key, ".")+1:] {
	case "pps":
		return "packets/s"
	case "size":
		if strings.HasPrefix(key, "flow.") || strings.HasPrefix(key, "traffic.") {
			return "bytes"
		}
	case "queue", "buffer":
		return "packets"
	case "spacing", "width", "height", "range", "sense_range":
		return "m"
	case "min_speed", "max_speed":
		return "m/s"
	case "rate", "basic_rate":
		return "bit/s"
	case "duration", "pause", "start", "stop", "on", "off", "at", "max_delay", "max_lag":
		return "s"
	}
	return ""
}

// numbers reads a key's values as different numbers in one unit, or returns nil.
func numbers(key string, values []string) (parsed []float64, unit string) {
	seen := map[float64]bool{}
	for i, value := range values {
		x, its, ok := number(key, value)
		if !ok || seen[x] || i > 0 && its != unit {
			return nil, ""
		}
		parsed, unit, seen[x] = append(parsed, x), its, true
	}
	return parsed, unit
}

func number(key, value string) (x float64, unit string, ok bool) {
	if x, err := strconv.ParseFloat(value, 64); err == nil {
		return x, keyUnit(key), plausible(x)
	}
	value = strings.ToLower(value)
	if d, err := time.ParseDuration(value); err == nil {
		return d.Seconds(), "s", true
	}
	digits, isRate := strings.CutSuffix(value, "mbps")
	x, err := strconv.ParseFloat(digits, 64)
	return x, "Mbit/s", isRate && err == nil && plausible(x)
}

// plausible refuses NaN, and sizes that would overflow on the way to a plot.
func plausible(x float64) bool { return math.Abs(x) < 1e100 }

// missing stands for a figure that does not exist.
const missing = "–"

// figure gives four significant digits, or all the whole ones.
func figure(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return missing
	case size == 0:
		return "0"
	case size >= 1000 && size < 1e15:
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// counted writes a count with its noun.
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
