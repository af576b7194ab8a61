package main

import (
	"strings"
	"testing"

	"meshemu/emulator"
	_ "meshemu/protocols/all" // the runs need their protocols
)

// BenchmarkMix is what `make profile` records for the compiler: light and heavy loads, still and moving
// nodes, both radios, and each router.
func BenchmarkMix(b *testing.B) {
	b.Chdir("../../..")
	for _, s := range []setup{
		example("grid").offer(20, 9000),
		example("grid").offer(60, 600).with("protocol.name=sandpile"),
		local("roaming").with("duration=900s traffic.stop=898s"),
		local("crowd").with("duration=30s"),
		local("courtyard").offer(40, 900).with("radio.model=physical radio.rate=minstrel mobility.model=waypoint"),
		example("groups").with("topology.nodes=200 topology.width=2200 topology.height=2200 traffic.receivers=20"),
	} {
		b.Run(strings.Join(append([]string{s.file}, s.sets...), " "), func(b *testing.B) {
			scenario, err := emulator.Load(s.file, s.sets...)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				if _, err := emulator.Run(b.Context(), scenario, emulator.Options{Mode: "builtin", Out: b.TempDir()}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
