package results

import (
	"slices"
	"testing"
	"time"

	"meshemu/emulator/internal/expect"
	"meshemu/emulator/internal/ledger"
	"meshemu/internal/timelinefile"
	"meshemu/protocols/wire"
)

func TestSeriesLeaveOutFlowsBeyondTheLimitAndAnUnfinishedInterval(t *testing.T) {
	s := expect.Scenario(t, "duration = 100\ntopology = {cols = 40, rows = 40}\ntraffic.flows = 1001", "")
	book := NewLedger(s)
	for _, at := range []time.Duration{1500 * time.Millisecond, 2100 * time.Millisecond} {
		for _, flow := range []int{timelinefile.MostFlows - 1, timelinefile.MostFlows} {
			book.Record(ledger.Entry{Event: ledger.Delivered, Packet: wire.NewPacketID(0, flow, uint32(at/time.Second)), At: at, Size: 100})
		}
	}
	line := timeline{Timeline: timelinefile.Timeline{IntervalS: 1}}
	line.addFlows(s, book, 2500*time.Millisecond)
	if len(line.Flows) != timelinefile.MostFlows {
		t.Fatalf("%d flows have a series", len(line.Flows))
	}
	last, all := line.Flows[timelinefile.MostFlows-1].ThroughputBps, line.AllFlows.ThroughputBps
	if !slices.Equal(last, []float64{0, 800}) || !slices.Equal(all, []float64{0, 1600}) {
		t.Errorf("the last flow has %v bit/s, and all together %v", last, all)
	}
}
