package main

import (
	"slices"
	"testing"
)

func TestDissectorShowsSandpile(t *testing.T) {
	fields := []string{"sandpile.previous", "sandpile.room", "sandpile.relay", "sandpile.depth", "sandpile.avalanche"}
	for keys, inTransfers := range map[string]string{
		"protocol.name=sandpile":                          "meshflow.id",
		"protocol.name=claodv sandpile.under_claodv=true": "meshpath.relay",
	} {
		air := captureAir(t, gridScenario, "flow.pps=60 duration=6s "+keys)
		if bad := dissect(t, air, "("+undissected+") || (udp.port == 19789 && !sandpile.type)", "frame.number"); len(bad) > 0 {
			t.Errorf("%s: frames %v are not dissected", keys, bad)
		}
		frames := dissect(t, air, "sandpile", append(fields, inTransfers)...)
		for i, field := range append(fields, inTransfers) {
			if !slices.ContainsFunc(frames, func(frame []string) bool { return frame[i] != "" }) {
				t.Errorf("%s: no frame has %s", keys, field)
			}
		}
	}
}
