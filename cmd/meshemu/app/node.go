package app

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/urfave/cli/v2"

	"meshemu/emulator"
)

func nodeCommand() *cli.Command {
	return &cli.Command{
		Name:      "node",
		Usage:     "run one node on a TAP device that your own ns-3 script serves",
		ArgsUsage: "SCENARIO",
		Flags: []cli.Flag{
			&cli.IntFlag{Name: "id", Usage: "be node `N` of the scenario", DefaultText: "required"},
			&cli.StringFlag{Name: "tap", Usage: "attach to the TAP device `NAME`", DefaultText: "required"},
			&cli.StringFlag{Name: "start", Usage: "begin at `TIME`, in seconds since 1970 and the same for all nodes",
				DefaultText: "as soon as ns-3 serves the device"},
			seedFlag(),
			setFlag(),
			&cli.StringFlag{Name: "out", Usage: "write the node's files to `DIR`", DefaultText: "a new folder in results"},
			&cli.BoolFlag{Name: "force", Usage: "replace an earlier run's files in DIR"},
			&cli.BoolFlag{Name: "pcap", Usage: "capture the node's frames"},
			&cli.BoolFlag{Name: "json", Usage: "print the result as JSON in place of the summary"},
		},
		Action: runNode,
	}
}

func runNode(c *cli.Context) error {
	if c.NArg() == 0 || !c.IsSet("id") || c.String("tap") == "" {
		return usagef("give a scenario, a node and a device: meshemu node SCENARIO --id N --tap NAME")
	}
	options := emulator.NodeOptions{ID: c.Int("id"), TAP: c.String("tap"), Out: c.String("out"), Force: c.Bool("force"), Pcap: c.Bool("pcap")}
	if c.IsSet("start") {
		since, err := time.ParseDuration(c.String("start") + "s")
		if err != nil {
			return usagef("--start takes seconds since 1970, such as $(($(date +%%s) + 3)), not %q", c.String("start"))
		}
		options.Start = time.Unix(0, int64(since))
	}
	scenario, err := loadScenario(c, emulator.Load)
	if err != nil {
		return err
	}
	result, err := emulator.RunNode(c.Context, scenario, options)
	if result == nil {
		return err
	}
	var printErr error
	if c.Bool("json") {
		_, printErr = os.Stdout.Write(result.JSON())
	} else {
		printErr = result.WriteSummary(os.Stdout)
	}
	if err = errors.Join(err, printErr); err == nil && !result.Valid {
		err = fmt.Errorf("%w: %s", errInvalid, result.Warnings[0])
	}
	return err
}
