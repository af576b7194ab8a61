package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshemu/emulator"
)

const mixedExample = "../../emulator/examples/mixed.toml"

// mixed writes a scenario in which the given nodes run ns-3's AODV.
func mixed(t *testing.T, text string, nodes ...int) string {
	t.Helper()
	text = "max_lag = '1s'\n" + text
	for _, n := range nodes {
		text += fmt.Sprintf("\n[[node]]\nid = %d\nprotocol = 'ns3-aodv'\n", n)
	}
	path := filepath.Join(t.TempDir(), "mixed.toml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func onNs3(t *testing.T, test func(t *testing.T, mode string)) {
	for _, mode := range []string{"lockstep", "tap"} {
		t.Run(mode, func(t *testing.T) {
			need(t, "mode "+mode, "tshark")
			test(t, mode)
		})
	}
}

func framesIn(t *testing.T, r *emulator.Result, capture, filter string) int {
	t.Helper()
	return len(tshark(t, filepath.Join(r.Dir, "pcap", capture+".pcap"), filter))
}

func TestAMixedChainDeliversAndCountsWhatWasOnTheAir(t *testing.T) {
	onNs3(t, func(t *testing.T, mode string) {
		settings, allowance := "max_lag=1s", 0
		if mode == "tap" {
			// The first route releases a burst, of which ns-3's ARP keeps three. That would swamp so short a run.
			settings, allowance = settings+" duration=7s flow.stop=6.5s", 15
		}
		r := runValid(t, append(sets(settings), mixedExample, "--mode", mode, "--pcap")...)
		for _, flow := range r.Flows {
			if excused := min(flow.Drops["ns3_arp_refused"], allowance); float64(flow.Delivered) < 0.97*float64(flow.Sent-excused) {
				t.Errorf("flow %d delivers %.3f, with drops %v", flow.ID, flow.DeliveryRatio, flow.Drops)
			}
		}
		checkCapture(t, filepath.Join(r.Dir, "pcap", "node-3.pcap"))
		relay, from := r.Nodes[3], " == 00:00:00:00:00:04"
		onAir := framesIn(t, r, "air", "udp.port == 19788 && wlan.fc.retry == 0 && wlan.ta"+from)
		if relay.Forwarded != onAir || relay.Transmissions.Data != onAir || onAir < r.Delivered {
			t.Errorf("the relay counts %d forwarded and %+v, and the air has %d", relay.Forwarded, relay.Transmissions, onAir)
		}
		if n := framesIn(t, r, "node-3", "eth.src"+from); n != onAir+relay.Transmissions.Control || n == onAir {
			t.Errorf("the relay's capture has %d frames of its own, and it counts %+v", n, relay.Transmissions)
		}
		if n := framesIn(t, r, "node-5", "eth.src == eth.dst || !(ip || arp) || icmp || udp.checksum == 0"); n > 0 {
			t.Errorf("the capture of an end has %d frames that do not belong there", n)
		}
	})
}

// The way from 3 to 5 is through the centre, which fails. Every way round it has both kinds of node.
const mixedGrid = `duration = '7s'
topology = {kind = 'grid', cols = 3, rows = 3, spacing = 200}
flow = [{from = 3, to = 5, pps = 20, start = 0.5, stop = 6.5}]
event = [{at = 2.52, node = 4, action = 'down'}]
`

func TestAMixedGridRepairsARoute(t *testing.T) {
	onNs3(t, func(t *testing.T, mode string) {
		casts := [][]int{{0, 2, 4, 6, 8}, {1, 3, 5, 7}}
		if mode == "tap" {
			casts = casts[1:]
		}
		for _, theirs := range casts {
			r := runValid(t, mixed(t, mixedGrid, theirs...), "--mode", mode, "--pcap")
			late := framesIn(t, r, "node-5", "udp.port == 19788 && eth.dst == 00:00:00:00:00:06 && frame.time_epoch > 5.49")
			if r.Nodes[4].Forwarded < 20 || r.Nodes[3].Drops["mac_retry_limit"] == 0 || late < 20 {
				t.Errorf("with ns-3 on %v, the centre forwards %d, the drops are %v, and %d of the last 20 arrive",
					theirs, r.Nodes[4].Forwarded, r.Drops, late)
			}
		}
	})
}

func TestAnNs3NodeRestartsEmpty(t *testing.T) {
	need(t, "mode lockstep", "tshark")
	r := runValid(t, "--mode", "lockstep", "--pcap", mixed(t, `duration = '12s'
topology = {kind = 'chain', nodes = 2}
flow = [{from = 0, to = 1, pps = 500, start = 1, stop = 12}]
event = [{at = 4, node = 0, action = 'down'}, {at = 5, node = 0, action = 'up'},
  {at = 8, node = 0, action = 'down'}, {at = 8, node = 0, action = 'up'}]
`, 0))
	// It has a full queue and two frames in the radio at each switch-off, and at the end.
	if lost := r.Drops["node_down"] - 500; lost < 98 || lost > 104 || r.InFlight < 49 || r.InFlight > 52 ||
		r.Drops["queue_full"] == 0 || r.Nodes[0].MaxQueue != 50 {
		t.Errorf("%+v, and a queue of up to %d", r.Figures, r.Nodes[0].MaxQueue)
	}
	const own = " && wlan.ta == 00:00:00:00:00:01 && wlan.fc.retry == 0"
	if n := framesIn(t, r, "air", "frame.time_epoch > 4 && frame.time_epoch < 5"+own); n > 0 {
		t.Errorf("it sent %d frames while down", n)
	}
	if n := framesIn(t, r, "air", "aodv.type == 1 && aodv.rreq_id == 1"+own); n != 3 {
		t.Errorf("it sent its first request %d times in three lives", n)
	}
}

func TestPacketsInNs3sBuffersHaveFates(t *testing.T) {
	need(t, "mode lockstep")
	r := runValid(t, "--mode", "lockstep", mixed(t, `duration = '4s'
topology = {kind = 'chain', nodes = 2, spacing = 1000}
flow = [{from = 0, to = 1, pps = 50, start = 1, stop = 3}]
`, 0))
	if r.InFlight != 64 || r.Drops["ns3_route_buffer"] != 36 {
		t.Errorf("of 100 packets for a buffer of 64: %+v", r.Figures)
	}
}

func TestABusyMixedRunBalancesAndRepeatsExactly(t *testing.T) {
	need(t, "mode lockstep")
	args := []string{"--mode", "lockstep", "--pcap", mixed(t, `duration = '6s'
topology = {kind = 'grid', cols = 4, rows = 3}
mobility = {model = 'waypoint', min_speed = 20, max_speed = 40}
traffic = {flows = 6, pps = 60, start = 0.5, stop = 6}
event = [{at = 3, node = 5, action = 'down'}, {at = 4, node = 5, action = 'up'}]
`, 1, 3, 5, 7, 9, 11)}
	first := runValid(t, args...)
	if len(first.Drops) < 3 || !bytes.Equal(fingerprint(t, first), fingerprint(t, runValid(t, args...))) {
		t.Errorf("two runs differ, or are too easy: %+v", first.Figures)
	}
}

func TestCodingHeadersEndAtAnNs3NodeWithAWarning(t *testing.T) {
	need(t, "mode lockstep")
	r := startRun(t, append(sets("protocol.name=cope duration=6s flow.stop=5s"), mixedExample, "--mode", "lockstep")...).finish(0)
	explained := slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "coding header") })
	if r.Unaccounted == 0 || r.Counters["ns3-aodv.unreadable"] < r.Unaccounted || !explained {
		t.Errorf("%+v, with warnings %q", r.Figures, r.Warnings)
	}
}

func TestWhatNs3NodesCannotDoIsRefused(t *testing.T) {
	const chain = "topology = {kind = 'chain', nodes = 3}\n"
	for _, c := range []struct{ text, mode, says string }{
		{"flow = [{from = 0, to = 2}]", "builtin", "need mode tap or lockstep"},
		{"flow = [{from = 0, to = 2, path = [0, 1, 2]}]", "lockstep", "chooses its own routes"},
		{"app = [{node = 1, command = ['true']}]", "tap", "hosts no programs"},
		{"protocol.name = 'rfaccess'\nrfaccess = {base_stations = [0], chargers = [[0, 0]]}", "lockstep", "sensor or a base station"},
	} {
		r := startRun(t, mixed(t, chain+c.text, 1), "--mode", c.mode)
		if _ = r.cmd.Wait(); r.cmd.ProcessState.ExitCode() != exitBadInput || !strings.Contains(r.stderr.String(), c.says) {
			t.Errorf("%s: %v\n%s", c.text, r.cmd.ProcessState, &r.stderr)
		}
	}
}
