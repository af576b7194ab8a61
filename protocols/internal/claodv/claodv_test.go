package claodv_test

import (
	"math"
	"testing"

	"meshemu/protocols/internal/claodv"
	"meshemu/protocols/internal/coding"
	"meshemu/protocols/internal/cope"
	"meshemu/protocols/internal/dcar"
	"meshemu/protocols/internal/ilcar"
	"meshemu/protocols/internal/metric"
)

// path has a source and three relays.
var path = []metric.Hop{
	{Source: true, ETX: 1.25, MQ: 30, Interferers: []int{5}, Rate: 100},
	{ETX: 2, Partners: []float64{1.2, 1.5}, MQ: 5, Interferers: []int{30, 5}, Rate: 100},
	{ETX: 1.1, Partners: []float64{3}, MQ: 5, Interferers: []int{5}, Rate: 200},
	{ETX: 1, MQ: 1, Rate: 100},
}

func sum(m metric.Metric) (sums metric.Sums) {
	for _, hop := range path {
		sums = sums.Plus(m.Hop(hop))
	}
	return sums
}

func check(t *testing.T, what string, got, want float64) {
	t.Helper()
	if math.Abs(got-want) > 1e-9 {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestEquations5To12(t *testing.T) {
	m := claodv.ECTXL{LoadWeight: 1}
	sums := sum(m)
	check(t, "ETX(P)", sums.ETX, 5.35)       // 1.25 + 2 + 1.1 + 1
	check(t, "RETX(P)", sums.RETX, 2.6)      // min(2, max(1.2, 1.5)) + min(1.1, 3)
	check(t, "L(P)", sums.Load, 0.46)        // 40/100 + 10/200 + 1/100
	check(t, "ECTXL(P)", m.Cost(sums), 3.21) // 5.35 - 2.6 + 0.46
	check(t, "with load_weight 10", claodv.ECTXL{LoadWeight: 10}.Cost(sums), 7.35)
}

func TestCRM(t *testing.T) {
	check(t, "CRM(P)", dcar.CRM{}.Cost(sum(dcar.CRM{})), 141.1) // 36×1.25 + 41×2 + 11×1.1 + 2×1
}

func TestRules(t *testing.T) {
	for name, c := range map[string]struct {
		chance              [2][2]float64 // by node downstream, then by other packet
		cope, ilcar, claodv float64
	}{
		"the next hop has both":  {[2][2]float64{{1, 1}, {0, 0}}, 1, 1, 1},
		"a later node has both":  {[2][2]float64{{1, 0}, {1, 1}}, 0, 1, 1},
		"each has one":           {[2][2]float64{{1, 0}, {0, 1}}, 0, 0, 1},
		"nobody has the second":  {[2][2]float64{{1, 0}, {1, 0}}, 0, 0, 0},
		"the chances are unsure": {[2][2]float64{{0.9, 0.5}, {0.6, 0.8}}, 0.45, 0.48, 0.72},
	} {
		h := coding.Holdings{Nodes: 2, Others: 2, Chance: func(node, other int) float64 { return c.chance[node][other] }}
		check(t, name+": cope", cope.Rule(h), c.cope)
		check(t, name+": ilcar", ilcar.Rule(h), c.ilcar)
		check(t, name+": claodv", claodv.Rule(h), c.claodv)
	}
}
