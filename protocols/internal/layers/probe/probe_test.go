package probe

import (
	"math"
	"testing"
	"time"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/wire"
)

var self, peer = wire.Node(0).Addr(), wire.Node(1).Addr()

type fixture struct {
	*Table
	now protocols.Time
}

func newFixture() *fixture {
	f := &fixture{}
	config := Config{self, time.Second, 100 * time.Millisecond, 10, 32, 2500 * time.Millisecond, 2, false}
	f.Table = NewTable(config, func() protocols.Time { return f.now })
	return f
}

// probes has the peer send one probe a second, each saying that it hears the given share of ours.
// A dot is one that is lost.
func (f *fixture) probes(first uint16, pattern string, forward float64) {
	for i, c := range pattern {
		f.now = f.now.Add(time.Second)
		if number := first + uint16(i); c != '.' {
			links := codemsg.Links{}.With(codemsg.Link{From: self, Probes: codemsg.NewShare(forward), Frames: codemsg.NewShare(0.9)})
			f.Hear(&codemsg.Message{Subtype: codemsg.Probe, Sender: peer, Serial: number, Beacon: codemsg.Beacon{Number: number, Queue: 7, Links: links}})
		}
	}
}

func TestETX(t *testing.T) {
	for name, c := range map[string]struct {
		first         uint16
		pattern       string
		forward, want float64
	}{
		"clean":               {0, "xxx", 1, 1},
		"lossy both ways":     {0, "xx.xxx.xxx", 0.5, 1 / (0.5 * 0.8)},
		"old losses":          {0, "x....xxxxxxxxxx", 1, 1},
		"fallen silent":       {0, "xxxxxxxxxx...", 1, 1 / 0.8}, // the third is not yet overdue
		"newly in range":      {500, "xxx", 1, 1 / 0.75},
		"numbers wrap":        {65530, "xxxxxxxxxxxx", 1, 1},
		"has yet to hear us":  {0, "x", 0, 1},
		"has never heard us":  {0, "xxxxxxxxxx", 0, 1 / 0.05},
		"one loss, then gone": {0, "x.x.", 1, 1 / (2.0 / 3)},
	} {
		f := newFixture()
		f.probes(c.first, c.pattern, c.forward)
		if got := f.ETX(peer); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%s: ETX is %v, want %v", name, got, c.want)
		}
	}
}

func TestANewLinkThatIsTrustedCountsOnlyRealLosses(t *testing.T) {
	for pattern, want := range map[string]float64{"x": 1, "xxx": 1, "x.xx": 1 / 0.75} {
		f := newFixture()
		f.config.TrustNew = true
		if f.probes(500, pattern, 1); math.Abs(f.ETX(peer)-want) > 1e-9 {
			t.Errorf("%s: ETX is %v, want %v", pattern, f.ETX(peer), want)
		}
	}
}

func TestWhatAProbeSaysLapses(t *testing.T) {
	f := newFixture()
	f.probes(0, "xx..", 1)
	if chance, known := f.Overhears(peer, self); chance != 0.9 || !known || f.Queue(peer) != 7 {
		t.Errorf("after 2 s: overhears %v, %v; queue %d", chance, known, f.Queue(peer))
	}
	f.probes(4, ".", 1)
	if _, known := f.Overhears(peer, self); known || f.Queue(peer) != 0 || len(f.Overheard(0.1)) != 0 {
		t.Error("a probe is believed after 3 s")
	}
}

func TestTableIsBounded(t *testing.T) {
	f := newFixture()
	hear := func(n wire.Node) bool { return f.Hear(&codemsg.Message{Subtype: codemsg.Feedback, Sender: n.Addr()}) }
	if !hear(1) || !hear(2) || hear(3) {
		t.Error("the table does not hold exactly two")
	}
	f.now = f.now.Add(11 * time.Second)
	if len(f.Beacon(0).Links) != 0 || !hear(3) {
		t.Error("silent neighbours keep their places")
	}
}

func TestAMessageOvertakenByAnAggregateIsNoRestart(t *testing.T) {
	var w window
	for number := range uint16(300) {
		w.add(number, true)
	}
	w.add(200, true)
	if got, of := w.count(32, 0); got != 32 || of != 32 {
		t.Errorf("after a late message, %d of %d count as heard", got, of)
	}
	w.add(0, true)
	if _, of := w.count(32, 0); of != 1 {
		t.Errorf("after a restart, %d messages count", of)
	}
}
