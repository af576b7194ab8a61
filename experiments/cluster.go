package experiments

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"meshemu/experiments/internal/slurm"
	"meshemu/experiments/internal/store"
)

// taskWord is the first argument of a process that is a task of a job array. The others are the
// folder of the batches, and the number of its own.
const taskWord = "slurm-task"

// usualTasks is the most tasks that a sweep is cut into, unless the user says how.
const usualTasks = 1000

// batch is the file that tells a task of a job array what to do.
type batch struct {
	// Dir is where the sweep was started, which relative paths are relative to.
	Dir, Out string
	Tasks    []task
}

func (c *campaign) runOnSlurm(ctx context.Context, tasks []task, done func(*store.Run)) error {
	work, err := c.writeBatches(tasks)
	if err != nil {
		return err
	}
	jobs, err := slurm.Submit(ctx, work)
	if err != nil {
		return err
	}
	fmt.Fprintf(c.Log, "Submitted %d tasks as the job arrays %s. Their logs are in %s.\n",
		work.Tasks, strings.Join(jobs.IDs, ", "), work.Dir)

	collect := func() {
		tasks = slices.DeleteFunc(tasks, func(t task) bool {
			run, _ := c.store.Load(t.Key) // one that cannot be read counts as failed in the end
			if run != nil {
				done(run)
			}
			return run != nil
		})
	}
	if err := jobs.Wait(ctx, collect); err != nil {
		return err
	}
	collect()
	for _, t := range tasks {
		done(&store.Run{Key: t.Key, Point: t.Point, Seed: t.Seed,
			Failure: "its Slurm task ended without storing it; see the logs in " + work.Dir})
	}
	return nil
}

func (c *campaign) writeBatches(tasks []task) (slurm.Work, error) {
	program, programErr := os.Executable()
	here, hereErr := os.Getwd()
	parent, parentErr := filepath.Abs(filepath.Join(c.Out, "slurm"))
	if err := cmp.Or(programErr, hereErr, parentErr, os.MkdirAll(parent, 0o777)); err != nil {
		return slurm.Work{}, err
	}
	dir, err := os.MkdirTemp(parent, "")
	if err != nil {
		return slurm.Work{}, err
	}
	work := slurm.Work{Command: []string{program, taskWord, dir}, Dir: dir, AtOnce: c.Jobs, Options: c.Sbatch}
	for part := range slices.Chunk(tasks, cmp.Or(c.RunsPerTask, (len(tasks)+usualTasks-1)/usualTasks)) {
		text, err := json.Marshal(batch{here, c.Out, part})
		if err = cmp.Or(err, os.WriteFile(filepath.Join(dir, fmt.Sprint(work.Tasks, ".json")), text, 0o666)); err != nil {
			return work, err
		}
		work.Tasks++
	}
	return work, nil
}

// ServeIfTask returns at once unless Slurm started this process for a sweep. Then it does its runs, and exits.
func ServeIfTask() {
	if len(os.Args) != 4 || os.Args[1] != taskWord {
		return
	}
	if err := serveBatch(filepath.Join(os.Args[2], os.Args[3]+".json")); err != nil {
		fmt.Fprintln(os.Stderr, "meshemu:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serveBatch(path string) error {
	var b batch
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := cmp.Or(json.Unmarshal(text, &b), os.Chdir(b.Dir)); err != nil {
		return err
	}
	var failures error
	for _, t := range b.Tasks {
		// A task of an earlier submission may have got there first.
		if run, _ := store.Store(b.Out).Load(t.Key); run != nil && run.Failure == "" {
			continue
		}
		run, err := t.do(context.Background(), store.Store(b.Out), filepath.Dir(path))
		if err != nil {
			return err
		}
		if run.Failure != "" {
			failures = errors.Join(failures, fmt.Errorf("%s, seed %d: %s", t.Point, t.Seed, run.Failure))
		}
	}
	return failures
}
