// Package experiments runs sweeps, on one machine or on a Slurm cluster, and writes reports. The
// TOML files beside it are the studies of the five papers.
package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"meshemu/emulator"
	"meshemu/experiments/internal/store"
	"meshemu/experiments/internal/sweepfile"
)

// ErrFailedRuns matches the error of a sweep that is complete, but for runs that failed or were not valid.
var ErrFailedRuns = errors.New("failed or were not valid")

// Options says how to run a sweep.
type Options struct {
	Out string
	// Mode, Seeds and Sets override the sweep file.
	Mode  string
	Seeds int
	Sets  []string
	// Jobs is how many runs go at once. 0 means as many as suit the mode and the machine.
	Jobs int
	// DryRun checks everything and says what is left to do, but writes nothing.
	DryRun bool
	// Slurm sends the runs to a cluster, RunsPerTask at a time, with the options Sbatch.
	Slurm       bool
	Sbatch      []string
	RunsPerTask int
	// Log gets notes and progress, and Summary the figures at the end. Either may be nil.
	Log, Summary io.Writer
}

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == emulator.ErrBadInput }

func badInput(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// campaign is a sweep under way.
type campaign struct {
	Options
	file   *sweepfile.File
	points []sweepfile.Point
	store  store.Store
	// tasks has, point by point, one for each seed.
	tasks []task

	mu   sync.Mutex
	runs map[string]*store.Run // by key
}

// Sweep does those runs of a sweep file that options.Out does not hold yet, and writes the tables and
// the report. A program that calls it must also call ServeIfTask first thing in main.
func Sweep(ctx context.Context, path string, options Options) error {
	c := &campaign{Options: options, store: store.Store(options.Out), runs: map[string]*store.Run{}}
	c.Log, c.Summary = cmp.Or(c.Log, io.Discard), cmp.Or(c.Summary, io.Discard)
	if err := c.prepare(ctx, path); err != nil {
		return err
	}
	if !c.DryRun {
		lock, err := c.store.Lock()
		if err != nil {
			return inputError{err}
		}
		defer lock.Close() //nolint:errcheck // nothing was written to it
	}
	missing, err := c.findMissing()
	if err != nil {
		return err
	}
	counts := fmt.Sprintf("%d points x %d seeds = %d runs in mode %s: %d stored, %d to do",
		len(c.points), len(c.file.Seeds), len(c.tasks), c.Mode, len(c.tasks)-len(missing), len(missing))
	if c.DryRun {
		for _, point := range c.points {
			fmt.Fprintln(c.Summary, point.Name)
		}
		fmt.Fprintln(c.Summary, counts)
		return nil
	}
	fmt.Fprintln(c.Log, counts)
	if len(missing) > 0 {
		if err := c.complete(ctx, missing); err != nil {
			return err
		}
	}
	return c.publish()
}

// findMissing loads the stored runs, and lists the tasks that have none, or one that failed.
func (c *campaign) findMissing() (missing []task, err error) {
	if c.Out == "" {
		return c.tasks, nil
	}
	seen := map[string]bool{} // two points can resolve to one scenario
	for _, t := range c.tasks {
		if seen[t.Key] {
			continue
		}
		seen[t.Key] = true
		run, err := c.store.Load(t.Key)
		switch {
		case errors.Is(err, store.ErrDamaged):
			fmt.Fprintf(c.Log, "Warning: %v, and will be done again\n", err)
		case err != nil:
			return nil, err
		case run == nil:
		case run.Failure == "":
			c.runs[t.Key] = run
			continue
		case !c.DryRun:
			if err := c.store.Forget(t.Key); err != nil {
				return nil, err
			}
		}
		missing = append(missing, t)
	}
	return missing, nil
}

func (c *campaign) complete(ctx context.Context, missing []task) error {
	do := c.runHere
	if c.Slurm {
		do = c.runOnSlurm
	}
	bar := newProgress(c.Log, len(missing))
	err := do(ctx, missing, func(run *store.Run) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.runs[run.Key] = run
		bar.advance()
	})
	bar.finish()
	if ctx.Err() != nil {
		return fmt.Errorf("interrupted with %d of %d runs finished; the same command resumes", len(c.runs), len(c.tasks))
	}
	return err
}

func (c *campaign) jobs() int {
	processors := runtime.GOMAXPROCS(0)
	switch c.Mode {
	case "tap":
		return cmp.Or(c.Jobs, 1)
	case "lockstep":
		// Sharing a processor, a run and its bridge must sleep at every exchange, and all goes slower.
		most := max(processors/2, 1)
		if c.Jobs > most {
			fmt.Fprintf(c.Log, "A lockstep run keeps two processors busy, so %d go at once and not %d.\n", most, c.Jobs)
		}
		return min(cmp.Or(c.Jobs, most), most)
	}
	return cmp.Or(c.Jobs, processors)
}

func (c *campaign) runHere(ctx context.Context, tasks []task, done func(*store.Run)) error {
	// Runs have small heaps and make much garbage, and every collection holds up all the jobs. The
	// ballast, which is never touched and so takes no memory, makes collections rare.
	jobs := min(c.jobs(), len(tasks))
	defer runtime.KeepAlive(make([]byte, min(jobs, runtime.NumCPU())*48<<20))
	scratch := filepath.Join(c.Out, "runs", "scratch")
	defer os.RemoveAll(scratch) //nolint:errcheck // the next sweep tries again
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for _, t := range tasks {
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error {
			run, err := t.do(ctx, c.store, scratch)
			if err == nil {
				done(run)
			}
			return err
		})
	}
	return group.Wait()
}
