package dcf

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"meshemu/channel"
	"meshemu/internal/power"
)

// wander returns tracks in a square of a given side, which climb, dive and sometimes jump.
func wander(rng *rand.Rand, nodes int, side float64) (tracks []channel.Track) {
	for range nodes {
		var track channel.Track
		for at, legs := time.Duration(0), rng.IntN(8); len(track) <= legs; at++ {
			track = append(track, channel.Waypoint{At: at,
				X: (rng.Float64() - 0.5) * side, Y: (rng.Float64() - 0.5) * side, Z: rng.Float64()*12 - 3})
			if rng.IntN(4) > 0 {
				at += time.Duration(rng.Int64N(60e9))
			}
		}
		tracks = append(tracks, track)
	}
	return tracks
}

// slowWatts is what space must find, worked out afresh for one pair.
func slowWatts(config channel.Config, model *power.Model, from, to int, now time.Duration) float64 {
	a, b := config.Tracks[from], config.Tracks[to]
	x, y := a.Position(now)
	toX, toY := b.Position(now)
	var extra float64
	for _, loss := range config.Losses {
		if loss.At <= now && pair(loss.A, loss.B) == pair(from, to) {
			extra = loss.DB
		}
	}
	watts := model.Between(toX-x, toY-y, a.Height(now), b.Height(now)) * model.Shadow(from, to) / power.Ratio(extra)
	if from == to || model.Physical && watts < model.Followed || !model.Physical && math.Hypot(toX-x, toY-y) > model.Reach {
		return 0
	}
	return watts
}

func TestCullingAgreesWithAllPairs(t *testing.T) {
	for name, c := range map[string]struct {
		propagation           channel.Propagation
		shadowing, fading     float64
		side                  float64
		disc, still, lossless bool
	}{
		"disc":                {propagation: channel.TwoRay, side: 4000, disc: true},
		"disc, no losses":     {propagation: channel.TwoRay, side: 4000, disc: true, lossless: true},
		"log-distance":        {propagation: channel.LogDistance, side: 1500},
		"fading":              {propagation: channel.LogDistance, side: 6000, fading: 1},
		"shadowing":           {propagation: channel.LogDistance, side: 3000, shadowing: 10},
		"shadowing, still":    {propagation: channel.LogDistance, side: 3000, shadowing: 10, still: true},
		"two rays":            {propagation: channel.TwoRay, side: 20000},
		"two rays, shadowing": {propagation: channel.TwoRay, side: 20000, shadowing: 6},
	} {
		t.Run(name, func(t *testing.T) {
			const senders = 10
			rng := rand.New(rand.NewPCG(1, 2))
			config := channel.Config{Radio: physicalRadio(channel.Dot11a, 6e6), Tracks: wander(rng, 150, c.side), Seed: 3}
			config.Radio.Propagation, config.Radio.FadingM, config.Radio.Budget.Shadowing = c.propagation, c.fading, c.shadowing
			if c.disc {
				config.Radio = discRadio(channel.Dot11a, 6e6)
			}
			for n := range config.Tracks {
				if c.still {
					config.Tracks[n] = config.Tracks[n][:1]
				}
				config.Losses = append(config.Losses, channel.Loss{At: time.Duration(n) * time.Second / 2,
					A: senders + rng.IntN(40), B: rng.IntN(senders), DB: float64(rng.IntN(3) * 4)})
			}
			if c.lossless {
				config.Losses = nil
			}
			model := power.NewModel(config)
			s, reached, culled := newSpace(config, &model, make([]station, len(config.Tracks))), 0, 0
			for n := range s.stations {
				s.stations[n].id = n
			}
			s.limit = 100 // so that some lists are kept and others made again
			for now := time.Duration(0); now < 100*time.Second; now += 100 * time.Millisecond {
				from := rng.IntN(senders)
				got, paths := make([]float64, len(config.Tracks)), s.from(from, now)
				signals := paths.mean
				if s.moving {
					signals, _ = s.measure(from, paths, now, nil)
				}
				for _, signal := range signals {
					got[signal.at.id] = signal.watts
				}
				culled += len(got) - 1 - paths.size()
				for to := range got {
					want := slowWatts(config, &model, from, to, now)
					if math.Abs(got[to]-want) > 1e-6*want {
						t.Fatalf("at %v node %d reaches %d with %g W, want %g", now, from, to, got[to], want)
					} else if want > 0 {
						reached++
					}
				}
			}
			if reached < 1000 || culled < 1000 {
				t.Errorf("%d were in reach and %d culled, too few to show anything", reached, culled)
			}
		})
	}
}

func TestListsStayWithinTheirLimit(t *testing.T) {
	config := channel.Config{Radio: discRadio(channel.Dot11b, 2e6), Tracks: line(make([]float64, 100)...)}
	model := power.NewModel(config)
	s := newSpace(config, &model, make([]station, len(config.Tracks)))
	s.limit = 1000
	for from := range config.Tracks {
		if got := len(s.from(from, 0).mean); got != 99 {
			t.Fatalf("node %d reaches %d of 99", from, got)
		}
	}
	kept := 0
	for _, paths := range s.paths {
		kept += paths.size()
	}
	if kept != 990 {
		t.Errorf("%d paths are kept, want the 10 lists of 99 that fit", kept)
	}
}
