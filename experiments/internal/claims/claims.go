package main

// A claim says that a metric is higher, or lower, under one value of a study's first key than under
// each rival value.
type claim struct {
	study, says string
	metric      string
	ours        string
	rivals      []string
	higher      bool
	// paper is the gain that the paper gives, or 0 if it gives only the direction.
	paper float64
	// where picks points by the values of other keys. The rest are averaged over.
	where map[string][]string
}

func claims() []claim {
	claodv, clr := []string{"aodv", "cope", "ilcar"}, []string{"wctb", "cope", "crm"}
	aodv, simple, sums := []string{"aodv"}, []string{"simple"}, []string{"central", "threshold"}
	lambdas := []string{"0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7", "0.9"}
	only := func(key string, values ...string) map[string][]string { return map[string][]string{key: values} }
	return []claim{
		{"claodv", "CLAODV has the highest throughput", "throughput_bps", "claodv", claodv, true, 0, nil},
		{"claodv", "CLAODV codes the largest share", "coded_share", "claodv", claodv[1:], true, 0, nil},
		{"claodv", "CLAODV has the lowest delay", "delay_ms.mean", "claodv", claodv, false, 0, nil},
		{"claodv", "CLAODV uses the least bandwidth", "bandwidth_bps", "claodv", claodv, false, 0, nil},

		{"sandpile", "Sandpile drops 10.4% fewer packets", "drop_ratio", "sandpile", aodv, false, -0.104, nil},
		{"sandpile", "Sandpile has 7% more throughput", "throughput_bps", "sandpile", aodv, true, 0.07, nil},
		{"sandpile", "Sandpile has lower delay under load", "delay_ms.mean", "sandpile", aodv, false, 0, only("traffic.pps", "25", "30")},

		{"clr", "CLR has the lowest delay", "delay_ms.mean", "clr", clr, false, 0, nil},
		{"clr", "CLR has the highest throughput", "throughput_bps", "clr", clr, true, 0, nil},
		{"clr", "CLR uses less bandwidth than WCTB", "bandwidth_bps", "clr", clr[:1], false, 0, nil},
		{"clr", "CLR has the lowest variance of link use", "link_use_variance", "clr", clr, false, 0, nil},
		{"clr-groups", "The same, over group sizes", "link_use_variance", "clr", clr, false, 0, nil},

		{"ants", "Ants find lower delay", "mean_delay_ms", "ants", sums, false, 0, nil},
		{"ants", "Ants find lower loss", "mean_loss", "ants", sums, false, 0, nil},
		{"ants", "Ants put less data on each used link", "data_per_link_bps", "ants", sums, false, 0, nil},
		{"ants", "Only ants keep within the bounds", "bound_violations", "ants", sums, false, -1, nil},
		{"ants-lambda", "λ = 0.8 gives the lowest delay", "mean_delay_ms", "0.8", lambdas, false, 0, nil},
		{"ants-lambda", "λ = 0.8 gives the lowest loss", "mean_loss", "0.8", lambdas, false, 0, nil},

		{"rfaccess", "Greedy gains 10.30% at N/K/T = 72/8/10", "total_bps", "greedy", simple, true, 0.1030, only("N/K/T", "72/8/10")},
		{"rfaccess", "Greedy gains 12.78% at 78/8/10", "total_bps", "greedy", simple, true, 0.1278, only("N/K/T", "78/8/10")},
		{"rfaccess", "Greedy gains 10.18% at 75/4/20", "total_bps", "greedy", simple, true, 0.1018, only("N/K/T", "75/4/20")},
		{"rfaccess", "Greedy gains 11.73% at 75/10/8", "total_bps", "greedy", simple, true, 0.1173, only("N/K/T", "75/10/8")},
	}
}
