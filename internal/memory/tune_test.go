package memory

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

func TestHeadroomIsFixedUntilLiveDataOutgrowsIt(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	for _, live := range []int64{headroom / 8, headroom / 2, 2 * headroom} {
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
		got, want := read("/gc/heap/goal:bytes")-read("/gc/heap/live:bytes"), max(headroom, live)
		if got < want*9/10 || got > want*11/10 {
			t.Errorf("with %d bytes live there is room for %d, want %d", live, got, want)
		}
		runtime.KeepAlive(held)
	}
}
