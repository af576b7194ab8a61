package node

import (
	"bytes"
	"encoding/gob"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"meshemu/internal/driver"
	"meshemu/internal/power"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

func TestACodedFrameCountsOnceForEachFlow(t *testing.T) {
	s := Stats{firstLegs: map[int]int{1: 0}}
	packets := []wire.PacketID{wire.NewPacketID(5, 1, 0), wire.NewPacketID(5, 0, 0), wire.NewPacketID(6, 2, 0), wire.NewPacketID(6, 2, 1)}
	s.transmitted(&protocols.Frame{Bytes: make([]byte, 100), Packets: packets}, 0)
	if len(s.ByFlow) != 2 || s.flow(0).Transmissions().Coded != 1 || s.flow(2).Bytes != 100 {
		t.Errorf("the flows are %+v", s.ByFlow)
	}
}

func TestEachOfManyFlowsHasOneCount(t *testing.T) {
	var s Stats
	const flows = 2 * fewFlows
	for i := range 3 * flows {
		s.transmitted(&protocols.Frame{Packets: []wire.PacketID{wire.NewPacketID(0, i%flows, 0)}}, 0)
	}
	if len(s.ByFlow) != flows || slices.ContainsFunc(s.ByFlow, func(f FlowFrames) bool { return f.Data != 3 }) {
		t.Errorf("the flows are %+v", s.ByFlow)
	}
}

func TestPackedRecordsLoseNothingAlsoBetweenProcesses(t *testing.T) {
	const steps, step = 2000, idleAfter / 8
	s, rng := Stats{History: History{duration: steps * step}}, rand.New(rand.NewPCG(1, 1))
	qualities, uses := make([]Quality, 20), []LinkUse{}
	for i := range steps {
		now, to, size, watts := time.Duration(i)*step, rng.IntN(len(qualities)), 20+rng.IntN(999), rng.Float64()
		s.heard(now, wire.Node(to).MAC(), watts)
		s.tried(now, wire.Node(to).MAC(), size, driver.Attempts{Tries: 2, Rate: 11e6})
		s.History.use(now, int32(to-1), &protocols.Frame{Bytes: make([]byte, size), Packets: make([]wire.PacketID, 2)}, 3)

		q, bits := qualities[to], float64(8*size)
		qualities[to] = Quality{to, q.Sent + 1, q.Tries + 2, q.Bits + bits, q.Seconds + bits/11e6, q.Heard + 1, q.DBm + power.DBm(watts), 0}
		use := LinkUse{Interval: int32(i * Intervals / steps), To: int32(to - 1)}
		at := slices.IndexFunc(uses, func(u LinkUse) bool { return u.Interval == use.Interval && u.To == use.To })
		if at < 0 {
			at, uses = len(uses), append(uses, use)
		}
		uses[at].Frames++
		uses[at].Coded++
		uses[at].Bytes += float64(size) / 3
	}
	var pipe bytes.Buffer
	var got Stats
	if err := gob.NewEncoder(&pipe).Encode(s); err != nil || gob.NewDecoder(&pipe).Decode(&got) != nil {
		t.Fatal("the figures did not get through:", err)
	}
	if list := got.Quality.List(); !slices.Equal(list, qualities) || len(got.Quality.Idle) == 0 {
		t.Errorf("the qualities are %v, with %d bytes packed, want %v", list, len(got.Quality.Idle), qualities)
	}
	if list := slices.Collect(got.History.AllLinks()); !slices.Equal(list, uses) {
		t.Errorf("the %d uses of links are not the %d that were made", len(list), len(uses))
	}
}
