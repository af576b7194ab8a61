package main

import (
	"cmp"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"time"
)

// contest compares a figure of two programs: ours divided by the other's must be at most limit.
type contest struct {
	name        string
	ours, other func() (sample, error)
	figure      func(sample) float64
	unit        string
	limit       float64
}

func in(mode string, s setup) func() (sample, error) {
	return func() (sample, error) { return s.run(mode) }
}

func fixed(s sample) func() (sample, error) { return func() (sample, error) { return s, nil } }

func seconds(s sample) float64   { return s.seconds }
func megabytes(s sample) float64 { return s.megabytes }

func peakMegabytes(s sample) float64 { return s.peakMegabytes }

// wallSeconds leaves out the start of the process, which would flatter a ratio of two of our runs.
func wallSeconds(s sample) float64 { return s.result.Timing.WallS }

func microsecondsAFrame(s sample) float64 {
	t := s.result.Transmissions
	return s.result.Timing.WallS * 1e6 / float64(t.Data+t.Control)
}

// patience is how long a program may have taken in a contest for it to be run once more. One that is timed
// runs at least fewestTimed times, since a machine can be slow for as long as a whole run.
const patience, fewestTimed = 10 * time.Second, 3

func (c contest) isTimed() bool { return c.unit == "s" || c.unit == "µs" }

// speed prints a table in Markdown, and afterwards names the targets that were missed.
func speed(filter *regexp.Regexp, runs int) error {
	var missed []error
	fmt.Println("| Ratio | Figures | Measured | Delivered | Runs |\n| --- | --- | --- | --- | --- |")
	for _, c := range slices.Concat(lockstepContests(), builtinContests(), packetsContests(), traceContests(), sweepContests(), tapContests()) {
		if !filter.MatchString(c.name) {
			continue
		}
		samples, err := c.run(runs)
		if errors.Is(err, errNoHistory) {
			fmt.Printf("| %s | not measured: %v | | | |\n", c.name, err)
			continue
		} else if err != nil {
			return err
		}
		ours, other := c.typical(samples[0]), c.typical(samples[1])
		ratio := c.figure(ours) / c.figure(other)
		fmt.Printf("| %s | %.3g / %.3g %s | %s | %s / %s | %d / %d |\n", c.name, c.figure(ours), c.figure(other), c.unit,
			fraction(ratio), share(ours.delivery), share(other.delivery), len(samples[0]), len(samples[1]))
		if !(ratio <= c.limit) {
			missed = append(missed, fmt.Errorf("%w: %s is %s, and should be at most %s", errMissed, c.name, fraction(ratio), fraction(c.limit)))
		}
	}
	return errors.Join(append(missed, printStartUp())...)
}

// run runs the two programs turn about, so that both meet the same noise. A slow one gets fewer turns.
func (c contest) run(runs int) (samples [2][]sample, err error) {
	var spent [2]time.Duration
	for range max(runs, 1) {
		for side, run := range []func() (sample, error){c.ours, c.other} {
			if spent[side] > patience && (!c.isTimed() || len(samples[side]) >= fewestTimed) {
				continue
			}
			began := time.Now()
			s, err := run()
			if err != nil {
				return samples, err
			}
			samples[side], spent[side] = append(samples[side], s), spent[side]+time.Since(began)
		}
	}
	return samples, nil
}

// typical returns the median, but the least of times, which noise only adds to.
func (c contest) typical(samples []sample) sample {
	slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(c.figure(a), c.figure(b)) })
	if c.isTimed() {
		return samples[0]
	}
	return samples[len(samples)/2]
}

// printStartUp says how much of each time is the start of the process.
func printStartUp() error {
	var times [9]float64
	for i := range times {
		s, _, err := measure(exec.Command(filepath.Join("bin", "meshemu"), "--version"))
		if times[i] = s.seconds; err != nil {
			return err
		}
	}
	slices.Sort(times[:])
	fmt.Printf("\nThe program takes %.3f s to start.\n", times[len(times)/2])
	return nil
}

func fraction(ratio float64) string {
	if ratio < 0.2 {
		return fmt.Sprintf("1/%.3g", 1/ratio)
	}
	return fmt.Sprintf("%.2f", ratio)
}

func share(delivery float64) string {
	if delivery > 0 {
		return fmt.Sprintf("%.2f", delivery)
	}
	return "-"
}
