package app

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"meshemu/protocols"
)

func wiresharkCommand() *cli.Command {
	return &cli.Command{
		Name:  "wireshark",
		Usage: "print the Lua dissector that shows meshemu's frames in Wireshark",
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "install", Usage: "write it to your personal plugin folder instead"},
		},
		Action: func(c *cli.Context) error {
			if err := atMost(c, 0); err != nil {
				return err
			}
			if c.Bool("install") {
				return installDissector()
			}
			_, err := os.Stdout.WriteString(protocols.Dissector())
			return err
		},
	}
}

// installDissector writes to the folder that Wireshark reads on both Linux and macOS.
func installDissector() error {
	home, err := os.UserHomeDir()
	if err != nil {
		return fmt.Errorf("cannot find Wireshark's plugin folder: %w", err)
	}
	file := filepath.Join(home, ".local", "lib", "wireshark", "plugins", "meshemu.lua")
	if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(file, []byte(protocols.Dissector()), 0o644); err != nil {
		return err
	}
	fmt.Printf("Installed %s. Wireshark loads it when it next starts.\n", file)
	return nil
}
