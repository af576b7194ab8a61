package emulator_test

import (
	"testing"

	"meshemu/emulator"
	_ "meshemu/protocols/all"
)

// BenchmarkLoadAndDigest is what a sweep pays for each run that it finds already done.
func BenchmarkLoadAndDigest(b *testing.B) {
	for b.Loop() {
		s, err := emulator.Load("examples/grid.toml", "protocol.name=claodv", "flow.pps=30", "seed=7")
		if err != nil {
			b.Fatal(err)
		}
		s.Digest()
	}
}
