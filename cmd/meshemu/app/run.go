package app

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"meshemu/emulator"
	"meshemu/internal/interrupt"
)

func runCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "run a scenario, or with none a short demo",
		ArgsUsage: "[SCENARIO]",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "mode", Value: "auto", Usage: "`MODE` is auto, tap, lockstep or builtin"},
			seedFlag(),
			setFlag(),
			&cli.StringFlag{Name: "out", Usage: "write the run's files to `DIR`", DefaultText: "a new folder in results"},
			&cli.BoolFlag{Name: "force", Usage: "replace an earlier run's files in DIR"},
			&cli.BoolFlag{Name: "pcap", Usage: "capture each node's frames, and the air"},
			&cli.BoolFlag{Name: "packets", Usage: "write the fate of each packet to packets.csv"},
			&cli.Float64Flag{Name: "slowdown", Value: 1, Usage: "in mode tap, let each second take `X` seconds"},
			&cli.BoolFlag{Name: "json", Usage: "print the result as JSON in place of the summary"},
		},
		Action: run,
	}
}

func seedFlag() cli.Flag {
	return &cli.Uint64Flag{Name: "seed", Usage: "use the seed `N`", DefaultText: "the scenario's"}
}

func setFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "set", Usage: "override a scenario key, as `KEY=VALUE`", KeepSpace: true}
}

// loadScenario loads the command's only argument, changed by seedFlag and setFlag.
func loadScenario(c *cli.Context, load func(path string, sets ...string) (*emulator.Scenario, error)) (*emulator.Scenario, error) {
	if err := atMost(c, 1); err != nil {
		return nil, err
	}
	if c.NArg() == 1 && c.Args().First() == "" {
		return nil, usagef("the scenario's name is empty")
	}
	sets := c.StringSlice("set")
	if c.IsSet("seed") {
		sets = append(sets, fmt.Sprint("seed=", c.Uint64("seed")))
	}
	return interrupt.Do(c.Context, func() (*emulator.Scenario, error) { return load(c.Args().First(), sets...) })
}

func run(c *cli.Context) error {
	if c.Float64("slowdown") == 0 {
		return usagef("--slowdown must be at least 1")
	}
	scenario, err := loadScenario(c, emulator.Load)
	if err != nil {
		return err
	}
	result, err := emulator.Run(c.Context, scenario, emulator.Options{
		Mode: c.String("mode"), Out: c.String("out"), Force: c.Bool("force"), Pcap: c.Bool("pcap"),
		Packets: c.Bool("packets"), Slowdown: c.Float64("slowdown"), Log: os.Stderr,
	})
	if result == nil {
		return err
	}
	if c.Bool("json") {
		err = errors.Join(err, printJSON(result, err == nil))
	} else {
		err = errors.Join(err, result.WriteSummary(os.Stdout))
	}
	if err == nil && !result.Valid {
		err = fmt.Errorf("%w: %s", errInvalid, result.Warnings[0])
	}
	return err
}

// printJSON prints a result from its file if it was saved, since the text of a large one would raise the peak of memory.
func printJSON(result *emulator.Result, saved bool) error {
	if saved {
		if file, err := os.Open(filepath.Join(result.Dir, "result.json")); err == nil {
			_, err = io.Copy(os.Stdout, file)
			return errors.Join(err, file.Close())
		}
	}
	_, err := os.Stdout.Write(result.JSON())
	return err
}
