//go:build !linux

package live

import (
	"context"
	"errors"

	"meshemu/channel/ns3"
	"meshemu/emulator/internal/job"
)

// Check says why this machine cannot give a node a TAP device.
func Check(context.Context) error {
	return errors.New("TAP devices in network namespaces need Linux")
}

// Run fails as Check does.
func Run(ctx context.Context, _ ns3.Bridge, _ job.Job) (job.Outcome, error) {
	return job.Outcome{}, Check(ctx)
}

// ServeIfNode does nothing, since no process is a node here.
func ServeIfNode() {}
