package emulator

import (
	"context"
	"fmt"
	"io"
)

// ChooseMode checks that a mode, or "plan", can run all of the scenarios on this machine, and returns
// its name. For "auto" that is the first mode that can run the first of them.
func ChooseMode(ctx context.Context, name string, log io.Writer, scenarios ...*Scenario) (string, error) {
	for i, s := range scenarios {
		if name == "plan" {
			if err := s.checkPlanner(); err != nil {
				return "", err
			}
			continue
		}
		if i == 0 {
			e, err := chooseEngine(ctx, s.spec, name, log)
			if err != nil {
				return "", err
			}
			name = e.mode
		}
		for _, mode := range modes {
			if err := mode.suits(s.spec); mode.name == name && err != nil {
				return "", fmt.Errorf("mode %s cannot run: %w", name, err)
			}
		}
	}
	return name, nil
}
