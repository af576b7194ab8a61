package experiments

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"

	"meshemu/emulator"
	"meshemu/experiments/internal/store"
	"meshemu/experiments/internal/tables"
)

const planMode = "plan"

// anySeed stands in while a point is checked and hashed, which need then be done only once for all its seeds.
const anySeed = 0

// task is one run to do, in a form that another machine can be given.
type task struct {
	Key, Point string
	Scenario   string
	Sets       []string
	Seed       uint64
	Mode       string
	Slowdown   float64
}

func load(mode, path string, sets []string, seed uint64) (*emulator.Scenario, error) {
	sets = append(slices.Clip(sets), fmt.Sprint("seed=", seed))
	if mode == planMode {
		return emulator.LoadPlan(path, sets...)
	}
	return emulator.Load(path, sets...)
}

func (t task) key(program, digest string) string {
	hash := sha256.Sum256(fmt.Appendln(nil, program, digest, t.Mode, t.Slowdown, t.Seed))
	return fmt.Sprintf("%x", hash[:16])
}

// do runs the task and stores what came of it, a failure too. An error means that the sweep cannot go on.
func (t task) do(ctx context.Context, s store.Store, scratch string) (*store.Run, error) {
	if err := os.MkdirAll(scratch, 0o777); err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(scratch, "run")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // so is all of scratch, in the end
	run := &store.Run{Key: t.Key, Point: t.Point, Seed: t.Seed}
	result, err := t.measure(ctx, dir, run)
	if err != nil {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		run.Failure = err.Error()
	}
	return run, s.Save(run, result)
}

// measure fills in the run if it is good, and returns its JSON if it has any.
func (t task) measure(ctx context.Context, dir string, run *store.Run) (result []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it crashed: %v", cause)
		}
	}()
	scenario, err := t.loadUnchanged()
	if err != nil {
		return nil, err
	}
	if t.Mode == planMode {
		plan, err := emulator.Plan(scenario)
		if err != nil {
			return nil, err
		}
		run.Metrics, run.Warnings = maps.Clone(plan.Figures), plan.Warnings
		maps.DeleteFunc(run.Metrics, func(_ string, x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
		return plan.JSON(), nil
	}
	r, err := emulator.Run(ctx, scenario, emulator.Options{Mode: t.Mode, Out: dir, Slowdown: t.Slowdown})
	if r == nil { // otherwise only the scratch copy can have failed
		return nil, err
	}
	if result = r.JSON(); !r.Valid {
		return result, errors.New(r.Warnings[0])
	}
	run.Warnings = r.Warnings
	run.Metrics, err = tables.Metrics(result)
	return result, err
}

// loadUnchanged makes sure that the run will be the one that its key stands for.
func (t task) loadUnchanged() (*emulator.Scenario, error) {
	program, err := programIdentity(t.Mode)
	if err != nil {
		return nil, err
	}
	point, err := load(t.Mode, t.Scenario, t.Sets, anySeed)
	if err != nil {
		return nil, err
	}
	if t.key(program, point.Digest()) != t.Key {
		return nil, errors.New("the scenario, a file that it reads, meshemu or ns-3 is not what it was when the sweep began")
	}
	return load(t.Mode, t.Scenario, t.Sets, t.Seed)
}
