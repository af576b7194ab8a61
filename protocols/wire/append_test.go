package wire

import (
	"bytes"
	"testing"
)

func TestAppendUDPKeepsWhatIsBeforeAndIgnoresWhatIsBehind(t *testing.T) {
	used := bytes.Repeat([]byte{0xee}, 100)
	got, want := AppendUDP(used[:3], 1, 2, 3, 4, 5, []byte("payload")), NewUDP(1, 2, 3, 4, 5, []byte("payload"))
	if !bytes.Equal(got, append([]byte{0xee, 0xee, 0xee}, want...)) {
		t.Errorf("got % x, want three bytes and % x", got, want)
	}
}
