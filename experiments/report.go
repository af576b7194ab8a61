package experiments

import "meshemu/experiments/internal/report"

// Report writes report.html, and each plot as SVG and PDF under plots/, into the folder of a run or
// a sweep. It returns the path of the page. If the folder is of neither, is damaged or has a newer
// format, the error matches emulator.ErrBadInput and nothing is written.
func Report(dir string) (path string, err error) { return report.Write(dir) }
