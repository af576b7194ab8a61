package dcf

import (
	"time"
)

// maxSignals is how many signals may be on the air, in about 64 MB, before frames share them.
const maxSignals = 1 << 22

// signal is a frame's power at one station.
type signal struct {
	at    *station
	watts float64
}

// atLeast keeps the signals that are so strong.
func atLeast(watts float64, signals []signal) []signal {
	kept := 0
	for _, signal := range signals {
		signals[kept] = signal
		kept += bit(signal.watts >= watts)
	}
	return signals[:kept]
}

// signalStore holds the lists of signals of the frames on the air. If a crowd sends all at once,
// those would take the square of its size. So past a limit, frames that end together share one list.
type signalStore struct {
	spare        [][]signal
	inUse, limit int
	// hosts has, for a time, the first frame past the limit that ends then.
	hosts map[time.Duration]*transmission
}

func (st *signalStore) take() (signals []signal) {
	if last := len(st.spare) - 1; last >= 0 {
		signals, st.spare = st.spare[last], st.spare[:last]
	}
	return signals
}

// keep takes a frame that has arrived everywhere.
func (st *signalStore) keep(tx *transmission) {
	if st.inUse += len(tx.signals); st.inUse > st.limit {
		st.share(tx)
	}
}

func (st *signalStore) share(tx *transmission) {
	if tx.host = st.hosts[tx.end]; tx.host == nil {
		st.hosts[tx.end] = tx
		return
	}
	// Both lists are in order of number.
	a, b := tx.host.signals, tx.signals
	sum := st.take()
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].at.id < b[0].at.id:
			sum, a = append(sum, a[0]), a[1:]
		case a[0].at.id > b[0].at.id:
			sum, b = append(sum, b[0]), b[1:]
		default:
			a[0].at.sensed--
			sum, a, b = append(sum, signal{a[0].at, a[0].watts + b[0].watts}), a[1:], b[1:]
		}
	}
	sum = append(append(sum, a...), b...)
	st.free(tx)
	st.free(tx.host)
	tx.host.signals = sum
	st.inUse += len(sum)
}

func (st *signalStore) free(tx *transmission) {
	if st.inUse -= len(tx.signals); tx.signals != nil && !tx.borrowed {
		st.spare = append(st.spare, tx.signals[:0])
	}
	tx.signals, tx.borrowed = nil, false
}

// end takes a frame that has left the air.
func (st *signalStore) end(tx *transmission) {
	if st.free(tx); len(st.hosts) > 0 {
		delete(st.hosts, tx.end)
	}
}
