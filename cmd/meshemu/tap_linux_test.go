package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

const gridScenario = "../../emulator/examples/grid.toml"

func TestTapRepairsARouteAndWiresharkReadsIt(t *testing.T) {
	need(t, "mode tap", "tshark")
	r := runValid(t, "testdata/detour.toml", "--mode", "tap", "--pcap")
	checkDetour(t, r.Dir)
}

// checkDetour checks the captures of a run of testdata/detour.toml.
func checkDetour(t *testing.T, dir string) {
	t.Helper()
	pcap := func(name string) string { return filepath.Join(dir, "pcap", name+".pcap") }
	for _, name := range []string{"air", "node-1"} {
		checkCapture(t, pcap(name))
		for message, filter := range map[string]string{
			"RREQ":  "aodv.type == 1",
			"RREP":  "aodv.type == 2 && ip.dst != 10.0.255.255",
			"RERR":  "aodv.type == 3",
			"HELLO": "aodv.type == 2 && ip.dst == 10.0.255.255 && aodv.dest_ip == ip.src",
		} {
			if len(tshark(t, pcap(name), filter)) == 0 {
				t.Errorf("%s has no %s", name, message)
			}
		}
	}
	if n := len(tshark(t, pcap("air"), "wlan.fc.retry == 1 && wlan.ra == 00:00:00:00:00:03 && udp.port == 19788")); n < 6 {
		t.Errorf("the air has %d retries to the dead relay, want the 6 of at least one frame", n)
	}
	if len(tshark(t, pcap("air"), "wlan.fc.type_subtype == 0x1d")) == 0 {
		t.Error("the air has no ACK")
	}
	if len(tshark(t, pcap("node-3"), "udp.port == 19788 && eth.src == 00:00:00:00:00:07 && frame.time_epoch < 5.5")) == 0 {
		t.Error("nothing came by the detour within 3 s")
	}
	if len(tshark(t, pcap("node-0"), "eth.src == 00:00:00:00:00:02 && eth.dst == 00:00:00:00:00:03")) == 0 {
		t.Error("node 0 overheard nothing")
	}
	if frames := tshark(t, pcap("air"), "ipv6 || (wlan.ta == 00:00:00:00:00:03 && frame.time_epoch > 2.5)"); len(frames) > 0 {
		t.Errorf("the kernel or the dead relay sent frames %v", frames)
	}
}

func TestTapKeepsTheBacklogInTheNodes(t *testing.T) {
	need(t, "mode tap")
	r := runValid(t, append(sets("duration=5s flow.pps=100 flow.start=0.5s max_lag=1s"), gridScenario, "--mode", "tap")...)
	if len(r.Nodes) != 25 || r.Delivered == 0 || r.Drops["queue_full"] == 0 || r.InFlight == 0 {
		t.Errorf("an overloaded grid gave %+v", r.Figures)
	}
}

// children returns the process ids of a run's nodes and of its bridge.
func (r *invocation) children() (nodes []int, bridge int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", r.cmd.Process.Pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list)
		for _, word := range strings.Fields(string(text)) {
			pid, _ := strconv.Atoi(word)
			if command, _ := os.ReadFile("/proc/" + word + "/cmdline"); strings.HasPrefix(string(command), "meshemu-node") {
				nodes = append(nodes, pid)
			} else {
				bridge = pid
			}
		}
	}
	return nodes, bridge
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// startBusyRun returns once traffic has reached the captures.
func startBusyRun(t *testing.T, mode, settings string) *invocation {
	t.Helper()
	r := startRun(t, append(sets("flow.start=0s "+settings), "--mode", mode, "--pcap")...)
	eventually(t, "there is traffic", func() bool {
		info, err := os.Stat(filepath.Join(r.dir, "pcap", "node-3.pcap"))
		return err == nil && info.Size() > 5000
	})
	return r
}

func sendSignal(t *testing.T, pid int, signal syscall.Signal) {
	t.Helper()
	if pid <= 0 {
		t.Fatal("no such child")
	}
	if err := syscall.Kill(pid, signal); err != nil {
		t.Fatal(err)
	}
}

func checkGone(t *testing.T, pids []int) {
	t.Helper()
	for _, pid := range pids {
		eventually(t, "a child is gone", func() bool {
			_, err := os.Readlink(fmt.Sprintf("/proc/%d/ns/net", pid)) // a zombie has no namespace
			return err != nil
		})
	}
}

const endless = "duration=1h flow.stop=1h max_lag=1s"

func TestTapEndsInGoodOrder(t *testing.T) {
	need(t, "mode tap", "tshark")
	for _, cause := range []string{"interrupted", "died (signal: killed)", "ns-3 died"} {
		t.Run(cause, func(t *testing.T) {
			r := startBusyRun(t, "tap", endless)
			nodes, bridge := r.children()
			switch cause {
			case "interrupted":
				sendSignal(t, r.cmd.Process.Pid, syscall.SIGINT)
			case "ns-3 died":
				sendSignal(t, bridge, syscall.SIGKILL)
			default:
				sendSignal(t, nodes[0], syscall.SIGKILL)
			}
			result := r.finish(exitInvalid)
			if !strings.Contains(result.Warnings[0], cause) || result.Sent == 0 {
				t.Errorf("sent %d, with warnings %q", result.Sent, result.Warnings)
			}
			if cause == "interrupted" && result.Unaccounted != 0 {
				t.Errorf("%d packets are unaccounted", result.Unaccounted)
			}
			checkGone(t, append(nodes, bridge))
			checkCapture(t, filepath.Join(r.dir, "pcap", "air.pcap"))
			checkCapture(t, filepath.Join(r.dir, "pcap", "node-3.pcap"))
		})
	}
}

func TestTapLeavesNothingAfterKill9(t *testing.T) {
	need(t, "mode tap")
	r := startBusyRun(t, "tap", endless)
	nodes, bridge := r.children()
	namespaces := map[string]bool{}
	for _, pid := range append(nodes, os.Getpid()) {
		namespace, _ := os.Readlink(fmt.Sprintf("/proc/%d/ns/net", pid))
		namespaces[namespace] = true
	}
	if len(nodes) != 9 || len(namespaces) != 10 {
		t.Errorf("%d nodes and this test are in %d namespaces", len(nodes), len(namespaces))
	}
	// A stopped process cannot notice a closed socket.
	sendSignal(t, nodes[0], syscall.SIGSTOP)
	sendSignal(t, bridge, syscall.SIGSTOP)
	sendSignal(t, r.cmd.Process.Pid, syscall.SIGKILL)
	checkGone(t, append(nodes, bridge))
}

func TestTapIsInvalidWhenAProcessStalls(t *testing.T) {
	need(t, "mode tap")
	for _, who := range []string{"ns-3", "the nodes"} {
		t.Run(who, func(t *testing.T) {
			r := startBusyRun(t, "tap", "duration=3s flow.pps=100 max_lag=200ms")
			stalled, bridge := r.children()
			if who == "ns-3" {
				stalled = []int{bridge}
			}
			for _, signal := range []syscall.Signal{syscall.SIGSTOP, syscall.SIGCONT} {
				for _, pid := range stalled {
					sendSignal(t, pid, signal)
				}
				time.Sleep(time.Second)
			}
			warning := r.finish(exitInvalid).Warnings[0]
			if !regexp.MustCompile("^" + who + ` ran .* --slowdown \d+$`).MatchString(warning) {
				t.Errorf("the warning is %q", warning)
			}
		})
	}
}

func TestSlowdownStretchesTheWallClockOnly(t *testing.T) {
	need(t, "mode tap")
	r := runValid(t, append(sets("duration=1s flow.start=0s max_lag=1s"), "--mode", "tap", "--slowdown", "3")...)
	if r.Timing.WallS < 3 || r.DurationS != 1 || r.Sent != 40 || r.Delivered == 0 {
		t.Errorf("%g s took %g s, and delivered %d of %d", r.DurationS, r.Timing.WallS, r.Delivered, r.Sent)
	}
}
