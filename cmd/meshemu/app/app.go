// Package app is the command line of meshemu: flags in, calls out.
package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"meshemu/emulator"
	"meshemu/experiments"
	"meshemu/internal/memory"
	_ "meshemu/protocols/all" // registers the built-in protocols
)

const (
	exitFailed   = 1
	exitBadInput = 2
	exitInvalid  = 3
)

var errInvalid = errors.New("the run is not valid")

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Main is the whole program, with all built-in protocols and any that have been registered before.
// Call it from main, and do nothing slow before it: a run starts the program again for each node.
func Main() {
	emulator.ServeIfNode()
	memory.Available() // so that garbage is collected in time while large files are read
	memory.Tune()
	experiments.ServeIfTask()

	// The first signal ends a run in good order. A second one ends the program at once.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	context.AfterFunc(ctx, stop)

	app := newApp()
	err := app.RunContext(ctx, flagsFirst(app, os.Args))
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "meshemu:", err)
	switch {
	case errors.Is(err, errInvalid), errors.Is(err, experiments.ErrFailedRuns):
		os.Exit(exitInvalid)
	case errors.Is(err, emulator.ErrBadInput), errors.As(err, &usageError{}):
		os.Exit(exitBadInput)
	}
	os.Exit(exitFailed)
}

func newApp() *cli.App {
	onUsageError := func(c *cli.Context, err error, _ bool) error {
		return usagef("%w; see `%s --help`", err, c.Command.HelpName)
	}
	app := &cli.App{
		Name:    "meshemu",
		Usage:   "emulate a wireless mesh",
		Version: emulator.Version(),
		Commands: []*cli.Command{
			runCommand(), nodeCommand(), execCommand(), steerCommand(), planCommand(), sweepCommand(), reportCommand(),
			traceCommand(), examplesCommand(), wiresharkCommand(), doctorCommand(),
		},
		Action: func(c *cli.Context) error {
			if c.Args().Present() {
				return usagef("there is no command %q; see `meshemu help`", c.Args().First())
			}
			return cli.ShowAppHelp(c)
		},
		OnUsageError:              onUsageError,
		ExitErrHandler:            func(*cli.Context, error) {}, // Main picks the exit status
		DisableSliceFlagSeparator: true,                         // a --set value may be a TOML list
	}
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = onUsageError, true
	}
	return app
}
