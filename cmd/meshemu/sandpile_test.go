package main

import (
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"meshemu/emulator"
)

const detourScenario = "../../emulator/examples/detour.toml"

func runSandpile(t *testing.T, scenario, mode, keys string, flags ...string) *emulator.Result {
	t.Helper()
	r := runValid(t, append(append(sets(keys), scenario, "--mode", mode), flags...)...)
	topples := 0
	for size, n := range r.AvalancheSizes {
		topples += size * n
	}
	if topples != r.Counters["sandpile.topples"] {
		t.Errorf("%s: avalanches hold %d of %d topples", keys, topples, r.Counters["sandpile.topples"])
	}
	return r
}

func TestSandpileGainsWhereADetourHasCapacity(t *testing.T) {
	const short = "duration=22s flow.stop=20s "
	for without, with := range map[string]string{
		"protocol.name=aodv":   "protocol.name=sandpile",
		"protocol.name=claodv": "protocol.name=claodv sandpile.under_claodv=true",
	} {
		plain, piled := runSandpile(t, detourScenario, "builtin", short+without), runSandpile(t, detourScenario, "builtin", short+with)
		if piled.DeliveryRatio < plain.DeliveryRatio+0.05 || plain.Counters["sandpile.topples"] != 0 {
			t.Errorf("%s delivers %.3f, and %s %.3f", with, piled.DeliveryRatio, without, plain.DeliveryRatio)
		}
	}
}

func TestSandpileCostsNothingAtLightLoad(t *testing.T) {
	plain := runSandpile(t, gridScenario, "builtin", "flow.pps=10 protocol.name=aodv")
	piled := runSandpile(t, gridScenario, "builtin", "flow.pps=10 protocol.name=sandpile")
	if math.Abs(float64(piled.DeliveryRatio-plain.DeliveryRatio)) > 0.01 {
		t.Errorf("sandpile delivers %.3f, and aodv %.3f", piled.DeliveryRatio, plain.DeliveryRatio)
	}
}

func TestSandpileTransfersPacketsThatAreAlsoCoded(t *testing.T) {
	r := runSandpile(t, detourScenario, "builtin", "duration=22s flow.1={from=3,to=0} flow.stop=20s flow.pps=100 "+
		"protocol.name=claodv sandpile.under_claodv=true")
	if r.Transmissions.Coded == 0 || r.Counters["sandpile.transfers"] == 0 {
		t.Errorf("%d coded frames, %d transfers", r.Transmissions.Coded, r.Counters["sandpile.transfers"])
	}
}

func TestSandpileTransfersAreInTheCaptureOfTheFullGrid(t *testing.T) {
	need(t, "mode tap", "tshark")
	r := runSandpile(t, gridScenario, "tap", "protocol.name=sandpile flow.pps=60 duration=7s max_lag=1s", "--pcap")
	air := filepath.Join(r.Dir, "pcap", "air.pcap")
	checkCapture(t, air)
	onAir := len(tshark(t, air, "udp.port == 19789 && udp.payload[0] == 0x41 && wlan.fc.retry == 0"))
	if made := r.Counters["sandpile.transfers"]; onAir == 0 || onAir > made {
		t.Errorf("%d of %d transfers are in the capture", onAir, made)
	}
	if len(r.AvalancheSizes) < 2 {
		t.Errorf("no topple caused another: %v", r.AvalancheSizes)
	}
}

func TestSandpileRefusesAlphaOutsideItsRange(t *testing.T) {
	for _, alpha := range []string{"-0.1", "1", "1.5", "nan"} {
		cmd := exec.Command(binary, "run", detourScenario, "--out", filepath.Join(t.TempDir(), "out"), "--set", "sandpile.alpha="+alpha)
		if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 2 || !strings.Contains(string(out), "alpha") {
			t.Errorf("alpha %s: exit status %d\n%s", alpha, cmd.ProcessState.ExitCode(), out)
		}
	}
	runSandpile(t, detourScenario, "builtin", "duration=5s sandpile.alpha=0")
}
