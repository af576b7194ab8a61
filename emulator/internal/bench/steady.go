package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
)

// steadyCrowd runs the nodes of crowd.toml for so many seconds, under a load that stays the same. It has fewer
// flows, or the long run would take minutes.
// Random waypoint would gather the nodes in the middle. These go straight and bounce off the edges.
func steadyCrowd(seconds int) func() (sample, error) {
	return func() (sample, error) {
		return inScratch(func(dir string) (sample, error) {
			s := setup{file: filepath.Join(dir, "steady.toml")}.with("duration=%ds", seconds)
			const scenario = "mobility = {model = 'trace', file = 'bounce.movements'}\ntraffic = {flows = 20, pps = 4}\n"
			if err := os.WriteFile(s.file, []byte(scenario), 0o666); err != nil {
				return sample{}, err
			}
			if err := os.WriteFile(filepath.Join(dir, "bounce.movements"), bounce(1000, 5000, float64(seconds)), 0o666); err != nil {
				return sample{}, err
			}
			// Linux counts the peak of a parent in that of its child, so ours must be forgotten.
			debug.FreeOSMemory()
			if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
				return sample{}, err
			}
			got, err := s.run("builtin")
			got.result = nil // which is large
			return got, err
		})
	}
}

// bounce returns, in BonnMotion's format, the motion of nodes at 1 to 10 m/s in a square.
func bounce(nodes int, side, seconds float64) (text []byte) {
	rng := rand.New(rand.NewPCG(1, 1))
	toEdge := func(at, speed float64) float64 { return max((side-at)/speed, -at/speed) }
	for range nodes {
		x, y, speed := side*rng.Float64(), side*rng.Float64(), 1+9*rng.Float64()
		dy, dx := math.Sincos(2 * math.Pi * rng.Float64())
		dx, dy = speed*dx, speed*dy
		text = fmt.Append(text, 0, x, y)
		for now := 0.0; now < seconds; {
			toSide, toTop := toEdge(x, dx), toEdge(y, dy)
			leg := min(toSide, toTop)
			now, x, y = now+leg, x+leg*dx, y+leg*dy
			if toSide < toTop {
				dx = -dx
			} else {
				dy = -dy
			}
			text = fmt.Appendf(text, " %g %g %g", now, x, y)
		}
		text = append(text, '\n')
	}
	return text
}
