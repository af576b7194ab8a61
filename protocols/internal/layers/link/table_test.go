package link

import (
	"testing"

	"meshemu/protocols/wire"
)

func TestANeighbourMayHaveAnyMAC(t *testing.T) {
	_, p := pair(t)
	a, b := wire.Node(5), wire.Node(6)
	// The first ends as a's own does.
	similar, foreign := wire.MAC{2, 0, 0, 0, 0, 6}, wire.MAC{2, 9, 8, 7, 6, 5}
	for i, step := range []struct {
		node     wire.Node
		mac, old wire.MAC
	}{
		{a, a.MAC(), similar}, {a, similar, a.MAC()}, {a, foreign, similar}, {a, a.MAC(), foreign},
		{b, a.MAC(), b.MAC()}, {a, a.MAC(), b.MAC()}, {b, foreign, b.MAC()}, {a, foreign, a.MAC()},
	} {
		p.Learn(step.node.Addr(), step.mac)
		if mac, ok := p.Resolve(step.node.Addr()); !ok || mac != step.mac || p.AddrOf(mac) != step.node.Addr() || p.AddrOf(step.old) != 0 {
			t.Errorf("step %d: node %d has %v, which belongs to %v, and %v belongs to %v", i, step.node, mac, p.AddrOf(mac), step.old, p.AddrOf(step.old))
		}
	}
}
