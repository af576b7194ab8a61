package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"meshemu/emulator"
)

var codingProtocols = []string{"cope", "dcar", "ilcar", "claodv"}

func codingExample(name string) string  { return "../../emulator/examples/" + name + ".toml" }
func codingScenario(name string) string { return "testdata/coding/" + name + ".toml" }

// seedRuns is one scenario under one protocol, with seeds from 1.
type seedRuns []*emulator.Result

func runSeeds(t *testing.T, file, protocol string, seeds int, settings string) (runs seedRuns) {
	t.Helper()
	for seed := 1; seed <= seeds; seed++ {
		args := sets(fmt.Sprintf("protocol.name=%s seed=%d %s", protocol, seed, settings))
		runs = append(runs, runValid(t, append(args, file, "--mode", "builtin")...))
	}
	return runs
}

func (runs seedRuns) mean(figure func(*emulator.Result) int) (mean float64) {
	for _, r := range runs {
		mean += float64(figure(r)) / float64(len(runs))
	}
	return mean
}

func (runs seedRuns) delivered() float64 {
	return runs.mean(func(r *emulator.Result) int { return r.Delivered })
}

func (runs seedRuns) ratio() float64 {
	return runs.delivered() / runs.mean(func(r *emulator.Result) int { return r.Sent })
}

func (runs seedRuns) coded() float64 {
	return runs.mean(func(r *emulator.Result) int { return r.Transmissions.Coded })
}

func (runs seedRuns) framesOf(packets int) float64 {
	return runs.mean(func(r *emulator.Result) int { return r.Transmissions.CodedBySize[packets] })
}

func TestCodingGains(t *testing.T) {
	for _, c := range []struct {
		example string
		gain    float64
		packets int
	}{{"alice-bob", 1.5, 2}, {"cross", 2, 4}} {
		plain := runSeeds(t, codingExample(c.example), "aodv", 3, "").delivered()
		for _, protocol := range []string{"cope", "claodv"} {
			runs := runSeeds(t, codingExample(c.example), protocol, 3, "")
			if runs.delivered() < c.gain*plain || runs.framesOf(c.packets) == 0 {
				t.Errorf("%s: %s delivered %.0f against aodv's %.0f, with %.0f frames of %d packets",
					c.example, protocol, runs.delivered(), plain, runs.framesOf(c.packets), c.packets)
			}
		}
	}
}

func TestCodingGainsInLockstep(t *testing.T) {
	need(t, "mode lockstep")
	delivered := func(protocol string) float64 {
		args := sets("duration=8s flow.stop=8s protocol.name=" + protocol)
		return float64(runValid(t, append(args, codingExample("alice-bob"), "--mode", "lockstep")...).Delivered)
	}
	if coded, plain := delivered("claodv"), delivered("aodv"); coded < 1.5*plain {
		t.Errorf("claodv delivered %v and aodv %v", coded, plain)
	}
}

func TestOnlyJointDecodingCodesTriples(t *testing.T) {
	runs := map[string]seedRuns{}
	for _, protocol := range append([]string{"aodv"}, codingProtocols...) {
		runs[protocol] = runSeeds(t, codingExample("joint"), protocol, 2, "")
	}
	if n := runs["cope"].coded(); n != 0 {
		t.Errorf("cope coded %v frames", n)
	}
	for _, protocol := range []string{"dcar", "ilcar"} {
		if r := runs[protocol]; r.coded() == 0 || r.coded() != r.framesOf(2) {
			t.Errorf("%s coded %v frames, of which %v pairs", protocol, r.coded(), r.framesOf(2))
		}
	}
	if runs["claodv"].framesOf(3) == 0 || runs["claodv"][0].Counters["coding.partial_decodes"] == 0 {
		t.Error("claodv coded no triples, or did not decode them in steps")
	}
	for protocol, r := range runs {
		if protocol != "claodv" && r.delivered() >= runs["claodv"].delivered() {
			t.Errorf("%s delivered %.0f and claodv %.0f", protocol, r.delivered(), runs["claodv"].delivered())
		}
	}
}

func TestClaodvChoosesPaths(t *testing.T) {
	for _, c := range []struct {
		scenario, settings string
		flow, relay        int // the relay on the better path
	}{
		{"opportunity", "", 1, 1},
		{"opportunity", "flow.0.path=[3,2,0]", 1, 2},
		{"lossy", "", 0, 2},
		{"loaded", "", 2, 2},
	} {
		runs := runSeeds(t, codingScenario(c.scenario), "claodv", 5, c.settings)
		// Of relays 1 and 2, the one that no other flow uses tells which way the packets went.
		idle := c.relay
		if c.scenario == "opportunity" {
			idle = 3 - c.relay
		}
		share := runs.mean(func(r *emulator.Result) int { return r.Nodes[idle].Forwarded }) /
			runs.mean(func(r *emulator.Result) int { return r.Flows[c.flow].Sent })
		if idle != c.relay {
			share = 1 - share
		}
		if share < 0.7 {
			t.Errorf("%s %s: %.2f of the packets went through node %d", c.scenario, c.settings, share, c.relay)
		}
	}
}

func TestNothingToCodeCostsNoDelivery(t *testing.T) {
	for file, settings := range map[string]string{
		codingExample("grid"):    "flow.pps=5 duration=24s flow.stop=22s",
		codingScenario("moving"): "flow.pps=2 duration=40s flow.stop=38s",
	} {
		plain := runSeeds(t, file, "aodv", 3, settings).ratio()
		for _, protocol := range codingProtocols {
			if ratio := runSeeds(t, file, protocol, 3, settings).ratio(); ratio < plain-0.02 {
				t.Errorf("%s: %s delivered %.3f and aodv %.3f", file, protocol, ratio, plain)
			}
		}
	}
}

// runValid checks that nothing is corrupt, duplicated or unaccounted for.
func TestCodingKeepsTheLedgerUnderMotion(t *testing.T) {
	const outage = `event.0={at=10,node=7} event.1={at=10.3,node=7,action="up"} event.2={at=15,node=1}`
	for _, protocol := range codingProtocols {
		if runSeeds(t, codingScenario("mixed"), protocol, 1, outage).coded() == 0 {
			t.Errorf("%s coded nothing", protocol)
		}
	}
}

func TestCodingRunsRepeat(t *testing.T) {
	for _, protocol := range []string{"cope", "claodv"} {
		var air [2][]byte
		for i := range air {
			args := sets("duration=8s protocol.name=" + protocol)
			r := runValid(t, append(args, codingScenario("mixed"), "--mode", "builtin", "--pcap")...)
			var err error
			if air[i], err = os.ReadFile(filepath.Join(r.Dir, "pcap", "air.pcap")); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal(air[0], air[1]) {
			t.Errorf("two runs of %s differ", protocol)
		}
	}
}
