package app

import (
	"os"

	"github.com/urfave/cli/v2"

	"meshemu/experiments"
)

func sweepCommand() *cli.Command {
	return &cli.Command{
		Name:      "sweep",
		Usage:     "run a scenario over many values and seeds; run it again to resume",
		ArgsUsage: "SWEEP",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Usage: "keep the runs, tables and report in `DIR`"},
			&cli.StringFlag{Name: "mode", Usage: "`MODE` is builtin, lockstep, tap, plan or auto", DefaultText: "the sweep's"},
			setFlag(),
			&cli.IntFlag{Name: "seeds", Usage: "use the seeds 1 to `N`", DefaultText: "the sweep's"},
			&cli.IntFlag{Name: "jobs", Usage: "do `N` runs at once", DefaultText: "one for each processor"},
			&cli.BoolFlag{Name: "dry-run", Usage: "check every point and say what is left to do"},
			&cli.BoolFlag{Name: "slurm", Usage: "do the runs as Slurm job arrays; DIR must be shared"},
			&cli.StringSliceFlag{Name: "sbatch", Usage: "pass `OPTION` to sbatch, as in --sbatch=--partition=short", KeepSpace: true},
			&cli.IntFlag{Name: "runs-per-task", Usage: "give each Slurm task `N` runs", DefaultText: "enough for 1000 tasks at most"},
		},
		Action: sweep,
	}
}

func sweep(c *cli.Context) error {
	if err := atMost(c, 1); err != nil {
		return err
	}
	if c.NArg() == 0 {
		return usagef("sweep needs a sweep file; `meshemu examples` lists some studies")
	}
	for _, name := range []string{"jobs", "seeds", "runs-per-task"} {
		if c.IsSet(name) && c.Int(name) < 1 {
			return usagef("--%s must be at least 1", name)
		}
	}
	return experiments.Sweep(c.Context, c.Args().First(), experiments.Options{
		Out: c.String("out"), Mode: c.String("mode"), Seeds: c.Int("seeds"), Sets: c.StringSlice("set"), Jobs: c.Int("jobs"),
		DryRun: c.Bool("dry-run"), Slurm: c.Bool("slurm"), Sbatch: c.StringSlice("sbatch"),
		RunsPerTask: c.Int("runs-per-task"), Log: os.Stderr, Summary: os.Stdout,
	})
}
