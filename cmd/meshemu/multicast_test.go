package main

import (
	"path/filepath"
	"slices"
	"testing"

	"meshemu/emulator"
)

const groupsScenario = "../../emulator/examples/groups.toml"

var multicastProtocols = []string{"clr", "crm", "wctb"}

func multicastScenario(name string) string { return "testdata/multicast/" + name + ".toml" }

func TestTreesDeliverWithFewerFramesThanUnicast(t *testing.T) {
	frames := func(r *emulator.Result) int { return r.Transmissions.Data }
	unicast := runSeeds(t, groupsScenario, "aodv", 3, "duration=35s flow.stop=33s")
	for _, protocol := range multicastProtocols {
		runs := runSeeds(t, groupsScenario, protocol, 3, "duration=35s flow.stop=33s")
		if runs.ratio() < 0.95 || runs.mean(frames) > 0.8*unicast.mean(frames) || runs[0].Sent != unicast[0].Sent {
			t.Errorf("%s delivers %.3f in %.0f frames, and aodv takes %.0f", protocol, runs.ratio(), runs.mean(frames), unicast.mean(frames))
		}
	}
}

func TestCrossingTreesAreCoded(t *testing.T) {
	for _, protocol := range multicastProtocols {
		r := runSeeds(t, multicastScenario("crossing"), protocol, 1, "")[0]
		if relay := r.Nodes[1]; (relay.CodedShare > 0.3) != (protocol != "wctb") || protocol == "wctb" && r.Transmissions.Coded > 0 {
			t.Errorf("%s: the relay sent %+v", protocol, relay.Transmissions)
		}
	}
}

func TestClrGoesAroundALoadedRelay(t *testing.T) {
	detour := func(r *emulator.Result) int { return r.Nodes[3].Forwarded }
	loaded := runSeeds(t, multicastScenario("loaded"), "clr", 5, "").mean(detour)
	idle := runSeeds(t, multicastScenario("loaded"), "clr", 5, "flow.1.pps=1").mean(detour)
	if loaded < 25 || idle > 5 {
		t.Errorf("of 35 packets, %.0f go round the relay when it is loaded, and %.0f when it is not", loaded, idle)
	}
}

func TestATreeHealsAndNamesWhomItCannotReach(t *testing.T) {
	for i, mode := range []string{"tap", "lockstep", "builtin"} {
		t.Run(mode, func(t *testing.T) {
			need(t, "mode "+mode, "tshark")
			r := runValid(t, append(sets("duration=12s flow.stop=11s protocol.name="+multicastProtocols[i]), multicastScenario("broken"), "--mode", mode, "--pcap")...)
			rerouted, untouched, cutOff, never := r.Flows[0].Receivers[0], r.Flows[0].Receivers[1], r.Flows[0].Receivers[2], r.Flows[0].Receivers[3]
			if rerouted.Delivered < 60 || untouched.Delivered != 90 || cutOff.Drops["unreachable"] == 0 || never.Drops["unreachable"] != 90 {
				t.Errorf("of 90 packets each: %+v", r.Flows[0].Receivers)
			}
			air := filepath.Join(r.Dir, "pcap", "air.pcap")
			if bad := dissect(t, air, undissected, "frame.number"); len(bad) > 0 {
				t.Errorf("frames %v are not dissected", bad)
			}
			seen := dissect(t, air, "meshtree.type || (meshtree.member == 1 && ip.dst == 239.0.0.1)", "meshtree.type")
			for _, kind := range []string{"1", "2", "3", ""} {
				if !slices.ContainsFunc(seen, func(frame []string) bool { return frame[0] == kind }) {
					t.Errorf("no frame has the type %q", kind)
				}
			}
		})
	}
}

func TestTreesFollowMotion(t *testing.T) {
	for _, protocol := range multicastProtocols {
		if ratio := runSeeds(t, mobileScenario, protocol, 2, "traffic.flows=3 traffic.receivers=5").ratio(); ratio < 0.85 {
			t.Errorf("%s delivers %.3f", protocol, ratio)
		}
	}
}
