package main

import (
	"fmt"
	"math"
	"regexp"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"
)

const (
	deliveryTolerance   = 0.03
	throughputTolerance = 0.05
)

// trial compares a mode with lockstep on one scenario.
type trial struct {
	name, mode string
	setup      setup
	// saturated says that the throughput has a target too.
	saturated bool
	// repeats multiplies the number of seeds.
	repeats int
}

// trials scales loads and durations by what one hop of the radio carries, so that each radio meets
// the same range of loads for about the same number of packets.
func trials(radio string, rts bool) ([]trial, error) {
	standard, rate, _ := strings.Cut(radio, "/")
	name := standard + " " + rate
	if rts {
		name += " RTS"
	}
	tune := func(s setup) setup {
		return s.with("radio.standard=%s radio.rate=%s radio.rts=%t", standard, rate, rts)
	}
	oneHop, err := tune(local("chain")).with("duration=3s flow.pps=10000").run("builtin")
	if err != nil {
		return nil, err
	}
	capacity := math.Round(float64(oneHop.result.ThroughputBps)/(8*512)/10) * 10
	const packets = 5000
	stop := 2 + math.Ceil(max(packets/capacity, 4))
	load := func(s setup, share float64) setup {
		return tune(s).with("duration=%g flow.stop=%g flow.pps=%g", stop+1, stop, math.Round(share*capacity))
	}

	var all []trial
	for hops := 1; hops <= 7; hops++ {
		s := load(local("chain"), 1.2).with("topology.nodes=%d flow.to=%d", hops+1, hops)
		all = append(all, trial{fmt.Sprintf("%s, chain of %d", name, hops), "builtin", s, true, 1})
	}
	all = append(all, trial{name + ", hidden pair", "builtin", load(local("hidden"), 1), true, 1})
	for _, share := range []float64{0.03, 0.09, 0.13, 0.25} {
		// Past the knee, a run's figures hang on which routes AODV happens to find.
		t := trial{fmt.Sprintf("%s, grid at %.0f/s", name, share*capacity), "builtin", load(example("grid"), share), share > 0.2, 1}
		if share > 0.1 {
			t.repeats = 8
		}
		all = append(all, t)
	}
	pinned := load(example("grid"), 0.25).with("flow.0.path=[0,1,2,7,12] flow.1.path=[4,9,14,13,12] " +
		"flow.2.path=[20,15,10,11,12] flow.3.path=[24,23,22,17,12]")
	all = append(all, trial{fmt.Sprintf("%s, grid at %.0f/s, fixed routes", name, 0.25*capacity), "builtin", pinned, true, 1})
	return append(all, trial{name + ", 40 moving", "builtin", tune(example("mobile")).with("duration=30s"), false, 1}), nil
}

func fidelity(filter *regexp.Regexp, seeds int, radios []string) (missed error) {
	var all []trial
	for _, radio := range radios {
		for _, rts := range []bool{false, true} {
			more, err := trials(radio, rts)
			if err != nil {
				return err
			}
			all = append(all, more...)
		}
	}
	for _, pps := range []int{20, 60} {
		s := example("grid").with("duration=20s flow.stop=18s flow.pps=%d", pps)
		all = append(all, trial{fmt.Sprintf("tap: 802.11b 2Mbps, grid at %d/s", pps), "tap", s, false, 1})
	}

	fmt.Println("| Case | Delivered | in lockstep | Difference | kbit/s | in lockstep | Difference | |")
	fmt.Println("| --- | --- | --- | --- | --- | --- | --- | --- |")
	for _, t := range all {
		if !filter.MatchString(t.name) {
			continue
		}
		ours, err := t.series(t.mode, seeds)
		if err != nil {
			return err
		}
		reference, err := t.series("lockstep", seeds)
		if err != nil {
			return err
		}
		delivery := compare(ours, reference, func(s sample) float64 { return s.delivery })
		rate := compare(ours, reference, func(s sample) float64 { return float64(s.result.ThroughputBps) / 1000 })
		met := math.Abs(delivery.gap) <= deliveryTolerance &&
			(!t.saturated || math.Abs(rate.gap) <= throughputTolerance*rate.reference)
		fmt.Printf("| %s | %.3f | %.3f | %+.3f ± %.3f | %.0f | %.0f | %+.1f%% ± %.1f | %s |\n", t.name,
			delivery.ours, delivery.reference, delivery.gap, delivery.noise,
			rate.ours, rate.reference, 100*rate.gap/rate.reference, 100*rate.noise/rate.reference, verdict(met))
		if !met {
			missed = errMissed
		}
	}
	return missed
}

func (t trial) series(mode string, seeds int) ([]sample, error) {
	var group errgroup.Group
	group.SetLimit(runtime.NumCPU())
	if mode == "tap" {
		group.SetLimit(1)
	}
	samples := make([]sample, seeds*t.repeats)
	for i := range samples {
		group.Go(func() (err error) {
			samples[i], err = t.setup.with("seed=%d", i+1).run(mode)
			return err
		})
	}
	return samples, group.Wait()
}

// comparison has two means, their difference, and its standard error over the paired seeds.
type comparison struct{ ours, reference, gap, noise float64 }

func compare(ours, reference []sample, figure func(sample) float64) (c comparison) {
	n := float64(len(ours))
	var gaps []float64
	for i := range ours {
		c.ours += figure(ours[i]) / n
		c.reference += figure(reference[i]) / n
		gaps = append(gaps, figure(ours[i])-figure(reference[i]))
	}
	gap, deviation := stat.MeanStdDev(gaps, nil)
	c.gap, c.noise = gap, stat.StdErr(deviation, n)
	return c
}
