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

func TestTapRepairsARouteAndWiresharkReadsIt(t *testing.T) {
	need(t, "mode tap", "tshark")
	r := runValid(t, "testdata/detour.toml", "--mode", "tap", "--pcap")
	checkDetour(t, r.Dir)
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

func TestVirtualRunsEndInGoodOrder(t *testing.T) {
	inVirtualModes(t, func(t *testing.T, mode string) {
		r := startBusyRun(t, mode, "duration=72h flow.stop=72h")
		sendSignal(t, r.cmd.Process.Pid, syscall.SIGINT)
		if result := r.finish(exitInvalid); !strings.HasPrefix(result.Warnings[0], "interrupted") || result.Unaccounted != 0 {
			t.Errorf("%d unaccounted, with warnings %q", result.Unaccounted, result.Warnings)
		}
	})
}

func TestLockstepQuotesTheLastWordsOfNs3(t *testing.T) {
	need(t, "mode lockstep")
	for signal, cause := range map[syscall.Signal]string{syscall.SIGABRT: "died (signal: aborted", syscall.SIGSTOP: "stopped answering"} {
		r := startBusyRun(t, "lockstep", "duration=72h flow.stop=72h")
		_, bridge := r.children()
		if err := os.WriteFile(fmt.Sprintf("/proc/%d/fd/2", bridge), []byte("alas"), 0); err != nil {
			t.Fatal(err)
		}
		sendSignal(t, bridge, signal)
		r.finish(exitInvalid)
		if said := r.stderr.String(); !strings.Contains(said, cause) || !strings.Contains(said, "last words:\nalas") {
			t.Errorf("after %v it said:\n%s", signal, said)
		}
		checkGone(t, []int{bridge})
	}
}
