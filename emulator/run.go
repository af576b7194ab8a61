package emulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"meshemu/emulator/internal/apps"
	"meshemu/emulator/internal/badinput"
	"meshemu/emulator/internal/folder"
	"meshemu/emulator/internal/footprint"
	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/modes"
	"meshemu/emulator/internal/ns3stack"
	"meshemu/emulator/internal/packets"
	"meshemu/emulator/internal/progress"
	"meshemu/emulator/internal/results"
	"meshemu/emulator/internal/scenario"
	"meshemu/emulator/internal/steering"
	"meshemu/internal/memory"
)

// Options says how to run a scenario.
type Options struct {
	// Mode is the name of a mode. Empty or "auto" takes the first that the machine allows.
	Mode string
	// Out is the folder for the run's files. If it is empty, they go to a new one under results/.
	Out string
	// Force replaces the files of an earlier run in Out.
	Force bool
	Pcap  bool
	// Packets also writes packets.csv, with the fate of each packet.
	Packets bool
	// Slowdown is how many seconds one second of a real-time run takes. 0 means 1.
	Slowdown float64
	// Log gets notes and progress for a person to read. It may be nil.
	Log io.Writer
}

// Run runs a scenario and saves the result. A run that starts but is spoiled, by lag, by a crash or
// by cancelling ctx, gives a result that is not Valid, and no error. If only the saving fails,
// Run returns both the result and the error.
func Run(ctx context.Context, s *Scenario, options Options) (*Result, error) {
	options.Log, options.Slowdown, options.Mode = cmp.Or(options.Log, io.Discard), cmp.Or(options.Slowdown, 1), cmp.Or(options.Mode, "auto")
	engine, j, err := options.prepare(ctx, s.spec)
	if err != nil {
		return nil, err
	}
	dir, err := folder.Claim(j.Scenario, s.name, options.Out, options.Force)
	if err != nil {
		return nil, err
	}
	if j.Dir = string(dir); options.Force {
		apps.RemoveFiles(j.Dir)
	}
	if err = apps.MakeLogs(j.Dir, j.Apps); err == nil && options.Pcap {
		j.PcapDir, err = dir.MakePcapDir()
	}
	var result *Result
	if err == nil {
		result, err = options.runJob(ctx, engine, j)
	}
	if result == nil {
		if len(j.Apps) > 0 {
			apps.RemoveFiles(j.Dir)
		}
		dir.Release()
	}
	return result, err
}

// prepare checks all that it can before anything is written, and makes the mode ready.
func (o Options) prepare(ctx context.Context, s *scenario.Scenario) (engine modes.Engine, j job.Job, err error) {
	if j.Slowdown = o.Slowdown; !(o.Slowdown >= 1 && o.Slowdown <= job.MaxSlowdown) {
		return engine, j, badinput.Errorf("--slowdown must be from 1 to %d, not %g", job.MaxSlowdown, o.Slowdown)
	}
	if o.Out != "" && !o.Force {
		if err := folder.CheckUnused(o.Out); err != nil {
			return engine, j, err
		}
	}
	if s, err = modes.Survey(ctx, s, o.Mode, o.Log); err != nil {
		return engine, j, err
	}
	if err := footprint.CheckRun(s); err != nil {
		return engine, j, err
	}
	if engine, err = modes.Choose(ctx, s, o.Mode, o.Log); err != nil {
		return engine, j, err
	}
	if o.Slowdown != 1 && engine.Mode != "tap" {
		fmt.Fprintf(o.Log, "Mode %s runs in virtual time, so --slowdown has no effect.\n", engine.Mode)
	}
	if j.Scenario, j.Apps, err = apps.Find(s, o.Out, o.Force); err != nil {
		return engine, j, err
	}
	return engine, j, folder.ClearForScript(s, o.Out, o.Force)
}

// From manyNodes up, the nodes' memory is collected as soon as they have ended, for the result to use.
const manyNodes = 200

// runJob runs a job and saves what came of it. The result is nil if it could not start.
func (o Options) runJob(ctx context.Context, engine modes.Engine, j job.Job) (*Result, error) {
	s, dir, log := j.Scenario, folder.Folder(j.Dir), o.Log
	warnings := slices.Concat(s.Warnings(), s.RunWarnings(), ns3stack.MixWarnings(s), apps.LinuxWarnings(j), engine.Warnings)
	for _, warning := range warnings {
		fmt.Fprintln(log, "Warning:", warning)
	}
	j.Ledger, j.Channel = results.NewLedger(s), s.Channel()
	results.DescribeRadio(log, s, j.Channel)
	display := progress.New(log, j)
	j.Progress = display.Show
	var table *packets.Table
	if o.Packets {
		var err error
		if table, err = packets.Open(j); err != nil {
			return nil, err
		}
		defer table.Close()
	}

	ctx, stop := memory.Available().Watch(ctx)
	defer stop()
	began := time.Now()
	outcome, err := engine.Run(ctx, j)
	display.Finish()
	if err != nil {
		return nil, err
	}
	outcome.Faults = append(outcome.Faults, footprint.EndedEarly(ctx, j, outcome.Reached, memory.Available())...)
	if s.NodeCount() >= manyNodes {
		runtime.GC()
	}
	packetsCSV := savePackets(table, &outcome)
	if steering.AddOrders(&j, &outcome); j.Scenario != s {
		err = dir.WriteReplay(j.Scenario)
	}
	result := results.New(results.Run{Mode: engine.Mode, Versions: engine.Versions, Warnings: warnings, Took: time.Since(began)}, j, outcome)
	result.Dir, result.PacketsCSV = j.Dir, packetsCSV
	return result, errors.Join(err, results.Save(result, dir), apps.Report(j.Dir, j.Apps, outcome.Apps, log))
}

// savePackets writes the table, if there is one. A failure spoils the run, as that of a capture does.
func savePackets(table *packets.Table, outcome *job.Outcome) *PacketsCSV {
	if table == nil {
		return nil
	}
	rows, err := table.Save(outcome.Reached)
	if err != nil {
		outcome.Faults = append(outcome.Faults, err.Error())
		return nil
	}
	return &PacketsCSV{Format: packets.Format, Rows: rows}
}
