// Package emulator does one run: it reads a scenario, runs it in one of the modes, and writes the
// result. A program that calls Run must call ServeIfNode first thing in main, and import the
// protocols that it wants, such as meshemu/protocols/all.
package emulator

import (
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"meshemu/emulator/internal/scenario"
)

// ErrBadInput matches, by errors.Is, every error that the user's files or options cause.
var ErrBadInput = errors.New("bad input")

type inputError struct{ error }

func (e inputError) Is(target error) bool { return target == ErrBadInput }
func (e inputError) Unwrap() error        { return e.error }

func badInput(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// Scenario is a scenario that has been read and checked.
type Scenario struct {
	name string
	spec *scenario.Scenario
}

// Load reads a scenario file, or the built-in demo if path is empty. Each of sets is a KEY=VALUE
// that overrides the file; a path in one starts from the working directory.
func Load(path string, sets ...string) (*Scenario, error) {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	var spec *scenario.Scenario
	var err error
	if path == "" {
		name = "demo"
		text, _ := Example(name)
		spec, err = scenario.Parse(name, text, sets)
	} else {
		spec, err = scenario.Load(path, sets)
	}
	if err != nil {
		return nil, inputError{err}
	}
	return &Scenario{name, spec}, nil
}

// Digest returns a SHA-256, in hexadecimal, of the resolved scenario and of the contents of the
// files that it reads. Where those files are plays no part.
func (s *Scenario) Digest() string {
	sum := s.spec.Digest()
	return hex.EncodeToString(sum[:])
}
