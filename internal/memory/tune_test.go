package memory

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

func TestHeadroomIsFixedUntilLiveDataOutgrowsIt(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	headroom.Store(usualHeadroom)
	defer headroom.Store(0)
	for live, want := range map[int64]int64{4 << 20: usualHeadroom, 16 << 20: usualHeadroom, 64 << 20: 64 << 20, 8 << 20: 100 << 20} {
		undo := Widen(0)
		if want > max(live, usualHeadroom) {
			undo = Widen(want)
		}
		held := make([]byte, live)
		done := make(chan struct{})
		afterCollection(func() {
			setHeadroom()
			close(done)
		})
		runtime.GC()
		select {
		case <-done:
		case <-time.After(time.Minute):
			t.Fatal("nothing was called after a collection")
		}
		got := read("/gc/heap/goal:bytes") - read("/gc/heap/live:bytes")
		if got < want*9/10 || got > want*11/10 {
			t.Errorf("with %d bytes live there is room for %d, want %d", live, got, want)
		}
		runtime.KeepAlive(held)
		undo()
	}
}
