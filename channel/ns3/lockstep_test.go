package ns3

import (
	"bytes"
	"io"
	"os"
	"testing"
	"time"

	"meshemu/channel"
	"meshemu/protocols/wire"
)

func TestMessagesLongerThanTheMailbox(t *testing.T) {
	install, err := Find()
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	bridge, err := install.Bridge(t.Context(), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	// So many distant pairs send at once that their frames overflow the box in both directions.
	const pairs = 400
	config := channel.Config{Radio: channel.Radio{Standard: channel.Dot11b, Rate: 2e6, BasicRate: 1e6,
		Range: 250, SenseRange: 550, Propagation: channel.TwoRay}}
	for n := range 2 * pairs {
		config.Tracks = append(config.Tracks, channel.Track{{X: float64(n / 2 * 1000), Y: float64(n % 2)}})
	}
	air, err := bridge.Lockstep(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	defer air.Close() //nolint:errcheck // the test is over
	frame := func(from int) []byte {
		return wire.NewEthernet(wire.BroadcastMAC(), wire.Node(from).MAC(), 0x1234, bytes.Repeat([]byte{byte(from)}, 2000))
	}
	for pair := range pairs {
		air.Send(10*time.Millisecond, 2*pair, frame(2*pair))
	}
	heard := 0
	for now := time.Duration(0); now < time.Second; {
		var reports []channel.Report
		if now, reports, err = air.Advance(time.Second); err != nil {
			t.Fatal(err)
		}
		for _, r := range reports {
			if bytes.Equal(r.Frame, frame(r.Node&^1)) {
				heard++
			}
		}
	}
	if heard != pairs {
		t.Errorf("%d of %d frames arrived whole", heard, pairs)
	}
}
