package coding

import (
	"math/rand/v2"
	"slices"
	"testing"

	"meshemu/protocols/wire"
)

func TestPoolHasExactlyTheLastPacketsThatWereNewToIt(t *testing.T) {
	for _, limit := range []int{1, 16, 150} {
		p, rng := newPool(limit), rand.New(rand.NewPCG(1, 1))
		p.newest -= 1000 // so that the serials wrap round
		var want []wire.PacketID
		for step := range 5000 {
			flow := rng.IntN(200) % (1 + step%200)
			id := wire.NewPacketID(wire.Node(flow/2), flow, uint32(step/50-rng.IntN(8))) // early ones wrap round
			had := slices.Contains(want, id)
			if r := p.find(id); (r != nil) != had || had && r.id != id {
				t.Fatalf("limit %d, step %d: packet %x has the record %v, but had is %v", limit, step, id, r, had)
			}
			if p.add(id, wire.IPv4{1}); !had {
				want = append(want[max(len(want)+1-limit, 0):], id)
			}
		}
	}
}

func TestPoolKeepsHoldersUpToTheLimitAndForgetsThemWithThePacket(t *testing.T) {
	for _, most := range []int{2, 7} {
		p := newPool(1)
		for id := range wire.PacketID(4) {
			r := p.add(id%2, wire.IPv4{1, 2})
			holder := func(i int) wire.Addr { return wire.Node(int(id) + i).Addr() }
			for i := range 20 {
				p.addHolder(r, holder(i/2), most)
			}
			for i := range 10 {
				if p.hasHolder(r, holder(i)) != (i < most) || p.hasHolder(r, holder(i)+1<<16) {
					t.Errorf("packet %d is wrong about holder %d of at most %d", id, i, most)
				}
			}
			if got := p.packet(id % 2); !slices.Equal(got, wire.IPv4{1, 2}) || len(p.moreHolders) > 1 {
				t.Errorf("the packet is %v, and %d have more holders", got, len(p.moreHolders))
			}
		}
	}
}
