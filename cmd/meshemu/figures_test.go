package main

import (
	"fmt"
	"math"
	"testing"
)

const chainScenario = "../../emulator/internal/bench/chain.toml"

// One flow of 100 packets of 554 bytes on the wire takes 2 of the 6 directed links of a chain of 4.
func TestLoadFiguresAgainstValuesWorkedOutByHand(t *testing.T) {
	r := runValid(t, append(sets("topology.nodes=4 flow.to=2 flow.pps=10 flow.stop=11s duration=20s"), chainScenario, "--mode", "builtin")...)
	const use = 100 * 554 * 8 / 20 / 2e6
	for name, c := range map[string]struct{ got, want float64 }{
		"throughput":        {float64(r.ThroughputBps), 100 * 512 * 8 / 10},
		"bandwidth":         {float64(r.BandwidthBps), float64(200*554+r.Transmissions.ControlBytes) * 8 / 20},
		"use":               {float64(r.Links[1].Use), use},
		"variance":          {float64(r.LinkUseVariance), use * use * (1.0/3 - 1.0/9)},
		"fairness":          {float64(r.Fairness), 0.5},
		"relay's forwarded": {float64(r.Nodes[1].Forwarded), 100},
	} {
		if math.Abs(c.got/c.want-1) > 1e-9 {
			t.Errorf("%s is %g, want %g", name, c.got, c.want)
		}
	}
}

func TestTheQueueOverTime(t *testing.T) {
	r := runValid(t, append(sets("flow.pps=2000 flow.start=2s flow.stop=6s duration=10s"), chainScenario, "--mode", "builtin")...)
	if queue := r.Nodes[0].Queue; len(queue) != 100 || queue[19] != 0 || queue[40] < 49 || queue[40] > 50 || queue[70] != 0 {
		t.Errorf("a queue of 50 that is overloaded from 2 to 6 s: %v", queue)
	}
}

// A relay goes down and up so often that some frames fall between its radio and its protocol.
func TestNoPacketIsLostInSilenceAtASwitchOff(t *testing.T) {
	events := "event=["
	for i := range 400 {
		events += fmt.Sprintf("{node=1,at=%g},{node=1,at=%g,action='up'},", 2+0.05*float64(i), 2.01+0.05*float64(i))
	}
	for _, protocol := range []string{"aodv", "cope", "claodv", "clr"} {
		runValid(t, append(sets("topology.nodes=3 flow.to=2 flow.path=[0,1,2] flow.pps=400 duration=23s protocol.name="+protocol),
			"--set", events+"]", chainScenario, "--mode", "builtin")...)
	}
}
