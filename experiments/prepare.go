package experiments

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"meshemu/channel/ns3"
	"meshemu/emulator"
	"meshemu/experiments/internal/sweepfile"
)

// prepare checks the options, the file and every point, and lists the tasks. It writes nothing.
func (c *campaign) prepare(ctx context.Context, path string) (err error) {
	if err := c.checkOptions(); err != nil {
		return err
	}
	if c.file, err = sweepfile.Read(path); err != nil {
		return inputError{err}
	}
	if err := c.file.Override(c.Sets, c.Seeds); err != nil {
		return inputError{err}
	}
	c.Mode, c.points = cmp.Or(c.Mode, c.file.Mode), c.file.Points()

	scenarios := make([]*emulator.Scenario, len(c.points))
	for i, point := range c.points {
		if scenarios[i], err = load(c.Mode, c.file.Scenario, point.Sets, anySeed); err != nil {
			return fmt.Errorf("%s: %w", strings.TrimSuffix(path+", at "+point.Name, ", at "), err)
		}
	}
	if c.Mode, err = emulator.ChooseMode(ctx, c.Mode, c.Log, scenarios...); err != nil {
		return err
	}
	program, err := programIdentity(c.Mode)
	if err != nil {
		return err
	}
	for i, point := range c.points {
		t := task{Point: point.Name, Scenario: c.file.Scenario, Sets: point.Sets, Mode: c.Mode, Slowdown: 1}
		if c.Mode == "tap" {
			t.Slowdown = c.file.Slowdown
		}
		digest := scenarios[i].Digest()
		for _, t.Seed = range c.file.Seeds {
			t.Key = t.key(program, digest)
			c.tasks = append(c.tasks, t)
		}
	}
	return nil
}

func (c *campaign) checkOptions() error {
	switch {
	case c.Out == "" && !c.DryRun:
		return badInput("a sweep needs --out DIR, where it keeps its runs")
	case c.Jobs < 0 || c.RunsPerTask < 0:
		return badInput("--jobs and --runs-per-task must be at least 1")
	case !c.Slurm && (len(c.Sbatch) > 0 || c.RunsPerTask > 0):
		return badInput("--sbatch and --runs-per-task go with --slurm")
	}
	if _, err := os.Stat(filepath.Join(c.Out, "runs", "lock")); err == nil || c.Out == "" {
		return nil
	}
	for _, name := range []string{runsFile, summaryFile, sweepFile, "report.html", "plots", "result.json"} {
		if _, err := os.Lstat(filepath.Join(c.Out, name)); err == nil {
			return badInput("%s exists, and is not a sweep's to replace: choose another --out", filepath.Join(c.Out, name))
		}
	}
	return nil
}

// programIdentity changes with all that could change a result. A version would not: it is the same
// for every edit of a protocol of one's own.
func programIdentity(mode string) (string, error) {
	identity, err := executableHash()
	if err != nil || mode != "tap" && mode != "lockstep" {
		return identity, err
	}
	install, err := ns3.Find()
	if err != nil {
		return "", err
	}
	return identity + " ns-" + install.Version(), nil
}

var executableHash = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // read only
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return fmt.Sprintf("%x", hash.Sum(nil)), err
})
