// Package experiments runs sweeps, on one machine or on a Slurm cluster, and writes reports. The
// TOML files beside it are the studies of the five papers.
package experiments

import (
	"bufio"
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
	"meshemu/experiments/internal/tables"
	"meshemu/internal/memory"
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
	path  string
	file  *sweepfile.File
	store store.Store
	// program is the identity of this build, and digests has that of each point's scenario.
	program string
	digests []string
	// twins lists, under the first point that has a digest, the later points that have it too.
	// They share its runs.
	twins map[int][]int

	limit memory.Limit

	mu       sync.Mutex
	finished int
	table    *tables.Table
	failures map[int]string // by the run's number
	warnings warnings
}

// Sweep does those runs of a sweep file that options.Out does not hold yet, and writes the tables and
// the report. A program that calls it must also call ServeIfTask first thing in main.
func Sweep(ctx context.Context, path string, options Options) error {
	c := &campaign{Options: options, path: path, store: store.Store(options.Out), failures: map[int]string{}, warnings: warnings{}}
	c.Log, c.Summary = cmp.Or(c.Log, io.Discard), cmp.Or(c.Summary, io.Discard)
	c.limit = memory.Available()
	if err := c.prepare(ctx); err != nil {
		return err
	}
	if !c.DryRun {
		lock, err := c.store.Lock()
		if err != nil {
			return inputError{err}
		}
		defer lock.Close() //nolint:errcheck // nothing was written to it
	}
	missing, err := c.findMissing(ctx)
	if err != nil {
		return err
	}
	counts := fmt.Sprintf("%d points x %d seeds = %d runs in mode %s: %d stored, %d to do",
		len(c.digests), len(c.file.Seeds), c.size(), c.Mode, c.finished, c.size()-c.finished)
	if c.DryRun {
		out := bufio.NewWriter(c.Summary)
		for i := range c.digests {
			fmt.Fprintln(out, c.file.Point(i).Name)
		}
		fmt.Fprintln(out, counts)
		return out.Flush()
	}
	fmt.Fprintln(c.Log, counts)
	if len(missing) > 0 {
		if err := c.complete(ctx, missing); err != nil {
			return err
		}
	}
	return c.publish()
}

func (c *campaign) complete(ctx context.Context, missing []int) error {
	do := c.runHere
	if c.Slurm {
		do = c.runOnSlurm
	}
	bar := newProgress(c.Log, len(missing))
	err := do(ctx, missing, func(i int, run *store.Run) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.enter(i, run)
		bar.advance()
	})
	bar.finish()
	if ctx.Err() != nil {
		return fmt.Errorf("interrupted with %d of %d runs finished; the same command resumes", c.finished, c.size())
	}
	return err
}

func (c *campaign) jobs() int {
	if c.Mode == "tap" {
		return cmp.Or(c.Jobs, 1)
	}
	return cmp.Or(c.Jobs, runtime.GOMAXPROCS(0))
}

func (c *campaign) runHere(ctx context.Context, missing []int, done func(int, *store.Run)) error {
	jobs := min(c.jobs(), len(missing))
	const largeRun = 512 << 20 // with as many nodes and links as are allowed
	if fit := max(c.limit.Bytes/largeRun, 1); c.Jobs == 0 && fit < int64(jobs) {
		fmt.Fprintf(c.Log, "Memory is limited to %v, so runs go %d at a time; if they are small, set --jobs %d.\n", c.limit, fit, jobs)
		jobs = int(fit)
	}
	// Runs have small heaps and make much garbage, and every collection holds up all the jobs.
	defer memory.Widen(min(int64(min(jobs, runtime.NumCPU()))*48<<20, c.limit.Bytes/16))()
	scratch := filepath.Join(c.Out, "runs", "scratch")
	defer os.RemoveAll(scratch) //nolint:errcheck // the next sweep tries again
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for _, i := range missing {
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error {
			run, err := c.task(i).do(ctx, c.store, scratch)
			if err == nil {
				done(i, run)
			}
			return err
		})
	}
	return group.Wait()
}
