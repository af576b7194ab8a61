package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"meshemu/emulator"
)

func examplesCommand() *cli.Command {
	return &cli.Command{
		Name:      "examples",
		Usage:     "list the embedded scenarios, or print one",
		ArgsUsage: "[NAME]",
		Action: func(c *cli.Context) error {
			if err := atMost(c, 1); err != nil {
				return err
			}
			if c.Args().Present() {
				text, err := emulator.Example(c.Args().First())
				if err == nil {
					_, err = os.Stdout.Write(text)
				}
				return err
			}
			for _, name := range emulator.Examples() {
				text, _ := emulator.Example(name)
				about, _, _ := strings.Cut(string(text), "\n")
				fmt.Printf("%-12s %s\n", name, strings.TrimPrefix(about, "# "))
			}
			return nil
		},
	}
}

func doctorCommand() *cli.Command {
	return &cli.Command{
		Name:  "doctor",
		Usage: "say what this machine can run, and the fix for what it cannot",
		Action: func(c *cli.Context) error {
			if err := atMost(c, 0); err != nil {
				return err
			}
			emulator.Doctor(c.Context, os.Stdout)
			return nil
		},
	}
}
