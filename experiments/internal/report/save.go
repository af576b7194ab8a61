package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"
)

const (
	plotFolder = "plots"
	indexFile  = ".index.json"
)

// index lists the plots of the latest report, so that the next removes those and no file of the user's.
type index struct {
	Format int      `json:"format"`
	Plots  []string `json:"plots"`
}

func (p *page) save(dir string) error {
	text, err := p.html()
	if err != nil {
		return err
	}
	folder := filepath.Join(dir, plotFolder)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	if err := p.replaceIndex(folder); err != nil {
		return err
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, plot := range p.plots {
		group.Go(func() error {
			pdf, err := plot.figure.PDF()
			if err != nil {
				return err
			}
			stem := filepath.Join(folder, plot.Name)
			return cmp.Or(writeWhole(stem+".svg", []byte(plot.SVG)), writeWhole(stem+".pdf", pdf))
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return writeWhole(filepath.Join(dir, reportFile), text)
}

// replaceIndex removes the stale plots. It comes before any new plot is written, so that a report
// that is cut short leaves none unlisted.
func (p *page) replaceIndex(folder string) error {
	path := filepath.Join(folder, indexFile)
	var earlier index
	_ = readJSON(path, &earlier) // without a list, no file is known to be ours
	for _, name := range earlier.Plots {
		if p.named[name] || strings.TrimFunc(name, inPlotName) != "" {
			continue
		}
		for _, ending := range []string{".svg", ".pdf"} {
			if err := os.Remove(filepath.Join(folder, name+ending)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	latest := index{Format: knownFormat}
	for _, plot := range p.plots {
		latest.Plots = append(latest.Plots, plot.Name)
	}
	text, err := json.Marshal(latest)
	if err != nil {
		return err
	}
	return writeWhole(path, text)
}

// writeWhole leaves the new file or the old, even if the disk is full or another report is writing.
func writeWhole(path string, text []byte) error {
	partial := fmt.Sprintf("%s.%08x.partial", path, rand.Uint32())
	err := os.WriteFile(partial, text, 0o666)
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial)
	}
	return err
}
