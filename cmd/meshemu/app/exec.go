package app

import (
	"fmt"
	"os"
	"strconv"

	"github.com/urfave/cli/v2"

	"meshemu/emulator"
)

func execCommand() *cli.Command {
	return &cli.Command{
		Name:      "exec",
		Usage:     "run a command inside a node of a live tap run",
		ArgsUsage: "NODE -- COMMAND...",
		Flags:     []cli.Flag{&cli.StringFlag{Name: "run", Usage: "the run's folder, `DIR` (required)"}},
		Action: func(c *cli.Context) error {
			node, err := strconv.Atoi(c.Args().First())
			if c.String("run") == "" || c.NArg() < 2 || err != nil {
				return usagef("give a run, a node's number and a command: meshemu exec --run DIR NODE -- COMMAND")
			}
			status, err := emulator.Exec(c.String("run"), node, c.Args().Tail())
			if status == 0 {
				return err
			}
			if err != nil {
				fmt.Fprintln(os.Stderr, "meshemu:", err)
			}
			os.Exit(status)
			return nil
		},
	}
}
