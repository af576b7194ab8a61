package emulator

import (
	"context"
	"io"

	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/native"
	"meshemu/emulator/internal/scenario"
)

// Every mode refuses what ns3-aodv nodes cannot do, and warns of what they lose.
func init() {
	for i, mode := range modes {
		modes[i].suits = func(s *scenario.Scenario) error {
			if err := native.Check(s); err != nil {
				return inputError{err}
			}
			return mode.suits(s)
		}
		modes[i].prepare = func(ctx context.Context, log io.Writer) (engine, error) {
			e, err := mode.prepare(ctx, log)
			run := e.run
			e.run = func(ctx context.Context, j job.Job) (job.Outcome, error) {
				outcome, err := run(ctx, j)
				outcome.Notes = append(outcome.Notes, mixedWarnings(j, outcome)...)
				return outcome, err
			}
			return e, err
		}
	}
}

func mixedWarnings(j job.Job, outcome job.Outcome) []string {
	return native.Warnings(j.Scenario, func(name string) (total int) {
		for i := range outcome.Nodes {
			total += outcome.Nodes[i].Counters[name]
		}
		return total
	})
}
