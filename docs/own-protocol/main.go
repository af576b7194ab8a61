// Flood is meshemu with one more protocol: every node repeats every packet once, by broadcast.
package main

import (
	"iter"
	"slices"
	"time"

	"meshemu/cmd/meshemu/app"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// options are the keys of a scenario's [flood] table.
type options struct {
	Jitter time.Duration `toml:"jitter" min:"0s" max:"1s"`
	Memory int           `toml:"memory" min:"1" max:"100000"`
}

func main() {
	protocols.Register(protocols.Spec{
		Name:    "flood",
		Options: func() any { return &options{Jitter: 20 * time.Millisecond, Memory: 1000} },
		New: func(host protocols.Host, config protocols.Config) protocols.Protocol {
			return &flood{host: host, config: config, options: config.Options["flood"].(*options)}
		},
	})
	app.Main()
}

type flood struct {
	host    protocols.Host
	config  protocols.Config
	options *options
	seen    []wire.PacketID // oldest first
	queue   []wire.IPv4
	due     int // how many of the queue have waited out their jitter
}

func (f *flood) Start() {}

func (f *flood) Send(packet wire.IPv4) { f.take(packet) }

func (f *flood) Receive(frame wire.Ethernet) {
	packet, err := wire.ParseIPv4(frame.Payload())
	if err != nil || frame.Type() != wire.TypeIPv4 {
		f.host.Count("flood.ignored", 1)
	} else if !slices.Contains(f.seen, packet.ID()) {
		f.take(packet)
	}
}

func (f *flood) take(packet wire.IPv4) {
	f.seen = append(f.seen[max(len(f.seen)+1-f.options.Memory, 0):], packet.ID())
	switch {
	case packet.Dst() == f.config.Self.Addr():
		f.host.Deliver(packet)
	case len(f.queue) >= f.config.Queue:
		f.host.Drop(packet.ID(), "queue_full")
	default:
		// All who heard one frame would otherwise repeat it in the same instant.
		f.queue = append(f.queue, packet)
		f.host.After(time.Duration(f.host.Rand().Int64N(int64(f.options.Jitter)+1)), func() { f.due++ })
	}
}

func (f *flood) Next() (protocols.Frame, bool) {
	if f.due == 0 {
		return protocols.Frame{}, false
	}
	packet := f.queue[0]
	f.queue, f.due = f.queue[1:], f.due-1
	f.host.Count("flood.broadcasts", 1)
	return protocols.Frame{
		Bytes:   wire.NewEthernet(wire.BroadcastMAC(), f.config.Self.MAC(), wire.TypeIPv4, packet),
		Packets: []wire.PacketID{packet.ID()},
	}, true
}

// Done lets go of a packet. Nobody acknowledges a broadcast, so as far as this node knows that is
// the end of it. The ledger lets any later fate count instead.
func (f *flood) Done(frame protocols.Frame, _ protocols.Status) {
	f.host.Drop(frame.Packets[0], "died_out")
}

func (f *flood) QueueLen() int { return len(f.queue) }

func (f *flood) Held() iter.Seq[wire.PacketID] {
	var ids []wire.PacketID
	for _, packet := range f.queue {
		ids = append(ids, packet.ID())
	}
	return slices.Values(ids)
}
