package ns3

import (
	"strings"
	"testing"
	"time"

	"meshemu/channel"
	"meshemu/internal/quiet"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

func TestABrokenPromiseEndsTheRun(t *testing.T) {
	const end = time.Second
	hop := func(from wire.Node, ttl uint8) []byte {
		packet := wire.NewUDP(wire.Node(0).Addr(), wire.Node(2).Addr(), 7, ttl, wire.FlowPort, []byte("data"))
		return wire.NewEthernet((from + 1).MAC(), from.MAC(), wire.TypeIPv4, packet)
	}
	for _, c := range []struct {
		answer []byte
		limit  time.Duration
		want   string
	}{
		{hop(1, 8), end, ""},
		{hop(1, 9), end, "node 1 sent an unexpected frame"},
		{nil, end, "node 1 did not pass a packet on"},
		{hop(1, 8), end / 2, "a node set a timer"},
	} {
		air := open(t, channel.Config{Radio: papersRadio(), Tracks: []channel.Track{{{}}, {{X: 200}}, {{X: 400}}}}).(*lockstep)
		air.Quiet(1)
		air.Relay(1, hop(0, 9), quiet.Relay{Next: wire.Node(2).MAC(), Until: protocols.Time(end)})
		air.Send(time.Millisecond, 0, hop(0, 9))
		_, heard, err := air.Advance(end)
		if err != nil || len(heard) != 1 {
			t.Fatal(heard, err)
		}
		if c.answer != nil {
			air.Send(heard[0].At+channel.Latency, 1, c.answer)
		}
		_, _, err = air.Advance(c.limit)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, and want %q", err, c.want)
		}
	}
}
