// Package slurm runs numbered tasks as Slurm job arrays, through Slurm's own commands.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Work is a command to run once for each task, with the task's number, from 0, as its last argument.
type Work struct {
	Command []string
	Tasks   int
	// Dir takes the batch script and the tasks' logs. All machines must share it.
	Dir string
	// AtOnce limits the running tasks of each array, unless it is 0.
	AtOnce int
	// Options go to sbatch after ours, and so override them.
	Options []string
}

// script has no word of the user's in it: the command comes as arguments, and so stays text.
const script = `#!/bin/sh
first=$1
shift
exec "$@" $((first + SLURM_ARRAY_TASK_ID))
`

// Jobs is the arrays of some work.
type Jobs struct {
	IDs []string
	// cluster has the options that name their cluster, if sbatch was sent to another.
	cluster []string
}

func output(ctx context.Context, name string, args ...string) (string, error) {
	out, err := exec.CommandContext(ctx, name, args...).Output()
	if failure := new(exec.ExitError); errors.As(err, &failure) {
		return "", fmt.Errorf("%s failed: %s", name, strings.TrimSpace(string(failure.Stderr)))
	} else if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("there is no %s here: run the sweep on a login node of the cluster", name)
	}
	return string(out), err
}

// arrayLimit returns the most tasks that an array numbered from 0 may have.
func arrayLimit(ctx context.Context) (int, error) {
	config, err := output(ctx, "scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	var limits []int
	for _, match := range regexp.MustCompile(`(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)`).FindAllStringSubmatch(config, -1) {
		limit, _ := strconv.Atoi(match[1])
		limits = append(limits, limit)
	}
	if len(limits) == 0 || slices.Min(limits) == 0 {
		return 0, errors.New("this cluster does not allow job arrays (MaxArraySize)")
	}
	return slices.Min(limits), nil
}

// Submit queues the work in as many arrays as the cluster's limit needs. If one is refused, it
// cancels the others.
func Submit(ctx context.Context, w Work) (*Jobs, error) {
	limit, err := arrayLimit(ctx)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(w.Dir, "task.sh")
	if err := os.WriteFile(path, []byte(script), 0o666); err != nil {
		return nil, err
	}
	// Slurm takes the whole path of a log for a pattern, in which a backslash cannot be written.
	if strings.Contains(w.Dir, `\`) {
		return nil, fmt.Errorf("no log can be written by Slurm under %s, which has a backslash; choose another --out", w.Dir)
	}
	logs := filepath.Join(strings.ReplaceAll(w.Dir, "%", "%%"), "%A_%a.log")
	jobs := &Jobs{}
	for first := 0; first < w.Tasks; first += limit {
		array := fmt.Sprintf("--array=0-%d", min(limit, w.Tasks-first)-1)
		if w.AtOnce > 0 {
			array += fmt.Sprint("%", w.AtOnce)
		}
		// Not cut short by ctx, or a job could be queued whose number we never learn.
		out, err := output(context.WithoutCancel(ctx), "sbatch", slices.Concat(
			[]string{"--job-name=meshemu", "--chdir=" + w.Dir, "--output=" + logs}, w.Options,
			[]string{"--parsable", array, path, strconv.Itoa(first)}, w.Command)...)
		id, cluster, _ := strings.Cut(strings.TrimSpace(out), ";")
		if _, notNumber := strconv.Atoi(id); err == nil && notNumber != nil {
			err = fmt.Errorf("sbatch gave no job number, but %q", out)
		}
		if err != nil {
			return nil, errors.Join(err, jobs.Cancel())
		}
		if jobs.IDs = append(jobs.IDs, id); cluster != "" {
			jobs.cluster = []string{"--clusters=" + cluster}
		}
	}
	return jobs, nil
}

// Wait returns when none of the jobs is queued or running, and calls poll now and then until then.
func (j *Jobs) Wait(ctx context.Context, poll func()) error {
	const longestPause, patience = 20 * time.Second, 10 // failures in a row
	for pause, failures := time.Second/2, 0; ; pause = min(pause+pause/8, longestPause) {
		select {
		case <-ctx.Done():
			return errors.Join(context.Cause(ctx), j.Cancel())
		case <-time.After(pause):
		}
		poll()
		out, err := output(ctx, "squeue", append([]string{"--me", "--all", "--noheader", "--format=%F"}, j.cluster...)...)
		if err == nil {
			failures = 0
			if !slices.ContainsFunc(strings.Fields(out), func(id string) bool { return slices.Contains(j.IDs, id) }) {
				return nil
			}
		} else if failures++; failures == patience {
			return fmt.Errorf("%w; the jobs go on, and running the sweep again collects their runs", err)
		}
	}
}

// Cancel cancels the jobs.
func (j *Jobs) Cancel() error {
	if len(j.IDs) == 0 {
		return nil
	}
	_, err := output(context.Background(), "scancel", slices.Concat(j.cluster, j.IDs)...)
	return err
}
