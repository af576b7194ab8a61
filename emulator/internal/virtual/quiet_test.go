package virtual

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"testing"
	"time"

	"meshemu/channel"
	"meshemu/channel/ns3"
	"meshemu/emulator/internal/job"
	"meshemu/emulator/internal/results"
	"meshemu/emulator/internal/scenario"
	"meshemu/internal/quiet"
	"meshemu/internal/skip"
	_ "meshemu/protocols/all" // the runs need a protocol
	"meshemu/protocols/wire"
)

// Links have no delay, so many events tie. One flow saturates its path, and the routes of the other
// lapse between its packets. A relay goes down again and again in mid-flow.
func restless() string {
	text := `duration = "2s"
topology = {kind = "links", links = [[0, 1], [1, 2], [2, 3], [3, 4], [1, 5, 0.8], [5, 3]]}
radio = {standard = "802.11b", rate = "11Mbps"}
protocol.queue = 3
aodv = {hello = "never", active_route_timeout = "100ms", my_route_timeout = "100ms", node_traversal_time = "2ms", reboot_wait = "1ms"}
flow = [{from = 0, to = 4, pps = 400, start = "100ms", stop = "1500ms"}, {from = 4, to = 0, pps = 9, start = "50ms"}]
`
	for at := 500; at < 1500; at += 37 {
		text += fmt.Sprintf("[[event]]\nat = '%dms'\nnode = 2\n[[event]]\nat = '%dms'\nnode = 2\naction = 'up'\n", at, at+1)
	}
	return text
}

// counting is a channel that counts the promises that it takes.
type counting struct {
	channel.Channel
	trusting
	relays *int
}

func (c counting) Relay(node int, like wire.Ethernet, relay quiet.Relay) {
	*c.relays++
	c.trusting.Relay(node, like, relay)
}

func TestPromisesChangeNothing(t *testing.T) {
	install, err := ns3.Find()
	if err != nil {
		skip.OutsideCI(t, err)
	}
	bridge, err := install.Bridge(t.Context(), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	run := func(s *scenario.Scenario, wrap func(channel.Channel) channel.Channel) (air []string, outcome job.Outcome) {
		j := job.Job{Scenario: s, Channel: s.Channel(), Ledger: results.NewLedger(s), Progress: func(time.Duration) {}}
		outcome, err := Run(t.Context(), func(config channel.Config) (channel.Channel, error) {
			config.Air = func(sent channel.Transmission) { air = append(air, fmt.Sprint(sent.At, string(sent.MPDU))) }
			lockstep, err := bridge.Lockstep(t.Context(), config)
			if err != nil {
				return nil, err
			}
			return wrap(lockstep), nil
		}, j)
		if err != nil || outcome.Faults != nil {
			t.Fatal(err, outcome.Faults)
		}
		return air, outcome
	}
	for _, sets := range [][]string{nil, {"radio.rts=true"}, {"radio.standard=802.11g", "radio.rate=54Mbps", "flow.0.pps=2000"}} {
		s, err := scenario.Parse("restless", []byte(restless()), sets)
		if err != nil {
			t.Fatal(err)
		}
		relays := 0
		wantAir, want := run(s, func(c channel.Channel) channel.Channel { return struct{ channel.Channel }{c} })
		air, got := run(s, func(c channel.Channel) channel.Channel { return counting{c, c.(trusting), &relays} })
		if relays < 100 || !slices.Equal(air, wantAir) || !reflect.DeepEqual(got.Nodes, want.Nodes) {
			t.Errorf("%v: with %d promises, the run's %d transmissions or its figures differ from the %d without", sets, relays, len(air), len(wantAir))
		}
	}
}
