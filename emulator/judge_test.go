package emulator

import (
	"strings"
	"testing"

	"meshemu/emulator/internal/job"
)

func TestALagThatIsLongBesideAFrameIsWarnedOf(t *testing.T) {
	for radio, warned := range map[string]bool{"": false, "radio.standard=802.11a radio.rate=54Mbps": true} {
		s := prober{t: t}.parse(chain, radio).spec
		r := &Result{Timing: Timing{LagMs: Lag{P99: 0.3}, NodeLagMs: Lag{P99: 0.4}}}
		r.Drops, r.Transmissions = map[string]int{"queue_full": 1}, Transmissions{Data: 1, Bytes: 554}
		r.judge(job.Job{Scenario: s, Channel: s.Channel(), Slowdown: 1}, job.Outcome{}, nil)
		if !r.Valid || strings.Contains(strings.Join(r.Warnings, ""), "--slowdown 3") != warned {
			t.Errorf("%q: valid is %v, with warnings %q", radio, r.Valid, r.Warnings)
		}
	}
}
