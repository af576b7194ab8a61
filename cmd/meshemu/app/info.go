package app

import (
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"meshemu/emulator"
	"meshemu/experiments"
)

func examplesCommand() *cli.Command {
	return &cli.Command{
		Name:      "examples",
		Usage:     "list the embedded scenarios and studies, or print one",
		ArgsUsage: "[NAME]",
		Action: func(c *cli.Context) error {
			if err := atMost(c, 1); err != nil {
				return err
			}
			if c.Args().Present() {
				text, err := example(c.Args().First())
				if err == nil {
					_, err = os.Stdout.Write(text)
				}
				return err
			}
			studies, _ := fs.Glob(experiments.Studies(), "*")
			for _, name := range append(emulator.Examples(), studies...) {
				text, _ := example(name)
				about, _, _ := strings.Cut(string(text), "\n")
				fmt.Printf("%-18s %s\n", strings.TrimSuffix(name, ".toml"), strings.TrimLeft(about, "#/ "))
			}
			return nil
		},
	}
}

func example(name string) ([]byte, error) {
	if text, err := fs.ReadFile(experiments.Studies(), strings.TrimSuffix(name, ".toml")+".toml"); err == nil {
		return text, nil
	}
	return emulator.Example(name)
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
