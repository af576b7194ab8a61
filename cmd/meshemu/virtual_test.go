package main

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"meshemu/emulator"
)

const (
	gridScenario   = "../../emulator/examples/grid.toml"
	mobileScenario = "../../emulator/examples/mobile.toml"
)

func inVirtualModes(t *testing.T, test func(t *testing.T, mode string)) {
	for _, mode := range []string{"lockstep", "builtin"} {
		t.Run(mode, func(t *testing.T) {
			need(t, "mode "+mode)
			test(t, mode)
		})
	}
}

// fingerprint is all that a run wrote, but for its timing.
func fingerprint(t *testing.T, r *emulator.Result) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(r.Dir, "result.json"))
	all, _, found := bytes.Cut(text, []byte(`"timing"`))
	captures, _ := filepath.Glob(filepath.Join(r.Dir, "pcap", "*"))
	if err != nil || !found || len(captures) != len(r.Nodes)+1 {
		t.Fatalf("%d captures, %v", len(captures), err)
	}
	for _, path := range captures {
		frames, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, frames...)
	}
	return all
}

func TestVirtualRunsRepeatExactly(t *testing.T) {
	inVirtualModes(t, func(t *testing.T, mode string) {
		args := append(sets("duration=6s radio.fading=nakagami flow.pattern=poisson"), mobileScenario, "--mode", mode, "--pcap")
		t.Setenv("GOMAXPROCS", "1")
		first := runValid(t, args...)
		t.Setenv("GOMAXPROCS", "8")
		again := runValid(t, filepath.Join(first.Dir, "scenario.toml"), "--mode", mode, "--pcap")
		if !bytes.Equal(fingerprint(t, first), fingerprint(t, again)) {
			t.Error("the saved scenario gave another run")
		}
		if other := runValid(t, append(args, "--seed", "2")...); other.DelayMs == first.DelayMs {
			t.Error("another seed gave the same run")
		}
	})
}

func TestVirtualModesRepairARouteAndWiresharkReadsIt(t *testing.T) {
	need(t, "tshark")
	inVirtualModes(t, func(t *testing.T, mode string) {
		checkDetour(t, runValid(t, "testdata/detour.toml", "--mode", mode, "--pcap").Dir)
	})
}

// `make fidelity` is the full comparison.
func TestBuiltinSaturatesAsNs3Does(t *testing.T) {
	need(t, "mode lockstep")
	for _, settings := range []string{
		"topology.nodes=2 flow.to=1",
		"topology.nodes=4 flow.to=3 radio.rts=true",
		"topology.nodes=4 flow.to=3 radio.standard=802.11g radio.rate=24Mbps flow.pps=2500 duration=5s",
	} {
		args := append(sets("duration=15s flow.pps=400 "+settings), chainScenario, "--mode")
		ours, theirs := runValid(t, append(args, "builtin")...), runValid(t, append(args, "lockstep")...)
		if math.Abs(float64(ours.ThroughputBps/theirs.ThroughputBps)-1) > 0.05 {
			t.Errorf("%s: %.0f bit/s in builtin, %.0f in lockstep", settings, ours.ThroughputBps, theirs.ThroughputBps)
		}
	}
}

func TestAutoFallsBackAndSaysWhy(t *testing.T) {
	t.Setenv("NS3_DIR", t.TempDir())
	r := startRun(t)
	if mode := r.finish(0).Mode; mode != "builtin" || !strings.Contains(r.stderr.String(), "Not mode lockstep: NS3_DIR") {
		t.Errorf("mode %s, after saying:\n%s", mode, &r.stderr)
	}
}
