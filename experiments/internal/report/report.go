// Package report turns the files of a run or a sweep into report.html, which needs no other file,
// and into plots for a paper.
package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"meshemu/emulator"
)

const (
	sweepFile    = "sweep.json"
	summaryFile  = "summary.csv"
	resultFile   = "result.json"
	timelineFile = "timeline.json"
	reportFile   = "report.html"

	// knownFormat is the newest version of the JSON files above that this package reads.
	knownFormat = 1
)

type inputError struct{ error }

func (e inputError) Unwrap() []error { return []error{e.error, emulator.ErrBadInput} }

func badInput(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

func damaged(path string, why any) error { return badInput("%s is damaged: %v", path, why) }

// Write reports on the run or the sweep in dir, and returns the path of the page. If the folder's
// files cannot be used, it changes nothing.
func Write(dir string) (string, error) {
	p, err := read(dir)
	if err != nil {
		return "", err
	}
	if err := p.save(dir); err != nil {
		return "", fmt.Errorf("the report could not be saved: %w", err)
	}
	return filepath.Join(dir, reportFile), nil
}

func read(dir string) (*page, error) {
	has := func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return !errors.Is(err, fs.ErrNotExist)
	}
	switch info, err := os.Stat(dir); {
	case err != nil:
		return nil, inputError{err}
	case !info.IsDir():
		return nil, badInput("%s is a file; name the folder of a run or a sweep", dir)
	case has(sweepFile):
		return sweepPage(dir)
	case has(resultFile):
		return runPage(dir)
	case has("plan.json"):
		return nil, badInput("%s holds a plan, which has no report; its picture is plan.svg", dir)
	}
	return nil, badInput("%s holds no finished run or sweep: it has neither %s nor %s", dir, resultFile, sweepFile)
}

// readJSON looks at the format first, since a newer file need not fit into value.
func readJSON(path string, value any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return inputError{err}
	}
	var head struct{ Format int }
	switch err := json.Unmarshal(text, &head); {
	case err != nil:
		return damaged(path, err)
	case head.Format > knownFormat:
		return badInput("%s has format %d, and this meshemu reads only up to %d; use a newer one", path, head.Format, knownFormat)
	case head.Format < 1:
		return damaged(path, "it has no format number")
	}
	if err := json.Unmarshal(text, value); err != nil {
		return damaged(path, err)
	}
	return nil
}
