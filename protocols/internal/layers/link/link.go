// Package link is a node's link layer, shared by all protocols: neighbours' addresses (ARP), and
// the two queues that wait for the radio, control ahead of data.
//
// The data queue holds packets with their next hops, not frames. A protocol that codes or moves
// packets calls NextControl, then works on Data and builds its own frame. Nothing is remembered of
// a frame once it is handed over, so Done takes such frames too.
package link

import (
	"slices"
	"time"

	"meshemu/internal/spare"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// Config holds the layer's constants.
type Config struct {
	Self         wire.Node
	DataQueue    int                // packets
	ControlQueue int                // frames, those that wait out their jitter included
	Jitter       time.Duration      // the longest that Broadcast delays a frame
	ARPInterval  time.Duration      // between requests for one address
	ARPRetries   int                // requests after the first
	ARPTimeout   time.Duration      // how long the address of a silent neighbour is trusted
	Memory       time.Duration      // how long LastHeard must know of it, if that is longer
	RateTo       func(wire.MAC) int // as protocols.Config.RateTo
}

// Layer is the link layer of one node. What every frame needs comes first, to share lines of the
// processor's cache.
type Layer struct {
	host    protocols.Host
	addr    wire.Addr
	watched bool   // by the queue rule
	key     uint64 // of its MAC

	neighbours
	control []controlFrame
	data    []Entry // a stretch of store

	// From here on is what the node needs when it sends.
	buffers   *spare.Buffers // nil unless borrowed
	jittering int            // broadcasts that have yet to join control
	config    Config
	ruling
	sweepAt int // the size of byAddr at which to look for neighbours to forget
	store   []Entry

	// Drop accounts for a packet that the data queue refuses or its rule drops. A router may replace it.
	Drop        func(e Entry, reason string)
	unreachable func(wire.Addr)
}

// controlFrame waits for the radio, and perhaps for its receiver's address.
type controlFrame struct {
	to        *neighbour // nil for a broadcast
	etherType uint16
	payload   []byte
	late      func() []byte // if set, it gives the payload
}

// New returns a link layer. It calls unreachable when a neighbour has not answered ARP, and then
// drops the packets that are still queued for it.
func New(host protocols.Host, config Config, unreachable func(neighbour wire.Addr)) *Layer {
	return &Layer{
		Drop:        func(e Entry, reason string) { host.Drop(e.ID, reason) },
		host:        host,
		config:      config,
		addr:        config.Self.Addr(),
		key:         macKey(config.Self.MAC()),
		unreachable: unreachable,
	}
}

// Receive notes that the frame's sender is alive and handles ARP. If the frame is an IPv4 packet
// sent to this node or to all, it returns the packet, and the sender if its address is known.
func (l *Layer) Receive(frame wire.Ethernet) (packet wire.IPv4, from wire.Addr, ok bool) {
	src, dst := senderKey(frame), receiverKey(frame)
	if n := l.byKey(src); n != nil {
		n.heard, from = l.host.Now(), n.addr
	}
	if dst != l.key && dst&groupBit == 0 {
		return nil, 0, false
	}
	if src&groupBit != 0 || src == l.key {
		l.host.Count("malformed.ethernet", 1)
		return nil, 0, false
	}
	switch frame.Type() {
	case wire.TypeIPv4:
		packet, err := wire.ParseIPv4(frame.Payload())
		if err == nil {
			return packet, from, true
		}
		l.host.Count("malformed.ipv4", 1)
	case wire.TypeARP:
		l.receiveARP(frame)
	default:
		l.host.Count("link.unknown_ethertype", 1)
	}
	return nil, 0, false
}

// Unicast queues a control frame for a neighbour.
func (l *Layer) Unicast(to wire.Addr, etherType uint16, payload []byte) {
	if l.admitControl() {
		l.control = append(l.control, controlFrame{to: l.resolve(to, l.host.Now()), etherType: etherType, payload: payload})
	}
}

// Broadcast queues a control frame for all neighbours, after a random delay: those who heard one
// frame would otherwise all answer it in the same instant.
func (l *Layer) Broadcast(etherType uint16, payload []byte) {
	l.broadcast(controlFrame{etherType: etherType, payload: payload})
}

// BroadcastLate is Broadcast for a message that may change or go stale while it waits. It asks for
// the payload only when the radio has room, and sends nothing if that is nil. It reports false, and
// never asks, if the queue is full.
func (l *Layer) BroadcastLate(etherType uint16, payload func() []byte) bool {
	return l.broadcast(controlFrame{etherType: etherType, late: payload})
}

func (l *Layer) broadcast(c controlFrame) bool {
	if !l.admitControl() {
		return false
	}
	l.jittering++
	l.host.After(Jitter(l.host, l.config.Jitter), func() {
		l.jittering--
		l.control = append(l.control, c)
	})
	return true
}

// Jitter returns a random time from 0 to limit.
func Jitter(host protocols.Host, limit time.Duration) time.Duration {
	return time.Duration(host.Rand().Int64N(int64(limit) + 1))
}

func (l *Layer) admitControl() bool {
	if len(l.control)+l.jittering >= l.config.ControlQueue {
		l.host.Count("link.control_queue_full", 1)
		return false
	}
	return true
}

// Idle reports whether both queues are empty. They mostly are, and the host asks for a frame after
// every one that it hears.
func (l *Layer) Idle() bool { return len(l.control) == 0 && len(l.data) == 0 }

// Next returns the first control frame that can go, or else the data packet whose turn it is.
func (l *Layer) Next() (protocols.Frame, bool) {
	if len(l.control) > 0 {
		if frame, ok := l.NextControl(); ok {
			return frame, true
		}
	}
	if i := l.Head(); i >= 0 {
		e := &l.data[i]
		bytes, id := l.ethernet(e.next.key, wire.TypeIPv4, e.Packet), e.ID
		wire.IPv4(bytes.Payload()).SetTTL(e.TTL)
		l.buffers.Give(e.Packet)
		l.leave(i)
		return protocols.Frame{Bytes: bytes, Packets: l.buffers.One(id)}, true
	}
	return protocols.Frame{}, false
}

// NextControl returns the first control frame whose receiver's address is known.
func (l *Layer) NextControl() (protocols.Frame, bool) {
	for i, c := range l.control {
		dst := broadcastKey
		if c.to != nil {
			if !c.to.resolved {
				continue
			}
			dst = c.to.key
		}
		if l.control = slices.Delete(l.control, i, i+1); len(l.control) == 0 && cap(l.control) > worthKeeping {
			l.control = nil
		}
		if c.late != nil {
			if c.payload = c.late(); c.payload == nil {
				return l.NextControl()
			}
		}
		return protocols.Frame{Bytes: l.ethernet(dst, c.etherType, c.payload)}, true
	}
	return protocols.Frame{}, false
}

// Done takes the status of a frame, and returns its receiver if that is one known neighbour.
//
// The packets of a frame that was not acknowledged are dropped and never sent again: it may be
// only the acknowledgement that was lost, and the sink would then get them twice.
func (l *Layer) Done(frame protocols.Frame, status protocols.Status) (to wire.Addr, ok bool) {
	if status != protocols.Sent {
		reason := "status_lost"
		if status == protocols.Failed {
			reason = "mac_retry_limit"
		}
		for _, id := range frame.Packets {
			l.host.Drop(id, reason)
		}
	}
	n := l.byKey(receiverKey(frame.Bytes))
	if n == nil {
		return 0, false
	}
	if status == protocols.Sent {
		n.heard = l.host.Now()
	}
	return n.addr, true
}
