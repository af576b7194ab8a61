// Package aodv is Ad hoc On-Demand Distance Vector routing. Section numbers refer to RFC 3561;
// docs/aodv.md lists the choices made where it leaves room, and the departures from it.
//
//	table.go      routes and their sequence numbers   6.1, 6.2
//	precursors.go who uses a route                    6.2
//	forward.go    data packets and pinned paths       6.2
//	discovery.go  asking for a route, and buffering   6.3, 6.4
//	request.go    passing on and answering requests   6.5, 6.6
//	reply.go      replies and one-way links           6.7, 6.8
//	hello.go      HELLOs and silent neighbours        6.9, 6.10
//	breaks.go     route errors                        6.11
//	repair.go     local repair                        6.12
//	reboot.go     coming back up                      6.13
//
// A Router is a protocol by itself, a coding.Router, and by detour.go a detour.Router.
package aodv

import (
	"iter"

	"meshemu/internal/spare"
	"meshemu/protocols"
	"meshemu/protocols/internal/expiry"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// Name is that of AODV's table in a scenario.
const Name = "aodv"

// Router is the AODV of one node. What every frame needs comes first, to share lines of the
// processor's cache.
type Router struct {
	host        protocols.Host
	self        wire.Addr
	seq         aodvmsg.SeqNo // this node's own; it never goes back
	options     *Options      // with the derived values filled in
	lastSeen    seenRequest
	discoveries []*discovery // oldest first, at most one per destination
	table       table
	shunsUntil  protocols.Time // when the last of the blacklist lapses
	link        link.Layer

	hello       helloState
	seen        expiry.Map[uint64, struct{}] // requests, by keyOf
	rebootUntil protocols.Time
	pinned      map[int]pin // by flow

	requestID            uint32
	ipID                 uint16
	buffered             int // packets in all discoveries
	blacklist            expiry.Map[wire.Addr, struct{}]
	unacked              map[wire.Addr]protocols.Time // since when a neighbour has owed an RREP-ACK
	rreqLimit, rerrLimit RateLimit
	firstStart           bool
}

// New returns the AODV of one node, with the options that config holds under Name.
func New(host protocols.Host, config protocols.Config) *Router {
	o := shared(OptionsOf(config))
	r := &Router{
		host:       host,
		options:    o,
		self:       config.Self.Addr(),
		firstStart: config.FirstStart,
		pinned:     pins(config),
		table:      newTable(o.DeletePeriod),
		seen:       *expiry.New[uint64, struct{}](o.RequestMemory),
		blacklist:  *expiry.New[wire.Addr, struct{}](o.RequestMemory),
		unacked:    map[wire.Addr]protocols.Time{},
		rreqLimit:  RateLimit{PerSecond: o.RREQRateLimit},
		rerrLimit:  RateLimit{PerSecond: o.RERRRateLimit},
	}
	r.link = *link.New(host, o.Link(config), r.linkBroken)
	return r
}

// Link returns the node's link layer.
func (r *Router) Link() *link.Layer { return &r.link }

// Borrow implements spare.Borrower.
func (r *Router) Borrow(whole protocols.Protocol, buffers *spare.Buffers) bool {
	if whole == r {
		r.link.Borrow(buffers)
	}
	return whole == r
}

// Start implements protocols.Protocol.
func (r *Router) Start() {
	if r.host.Now() > 0 && !r.firstStart {
		r.reboot()
	}
	if r.options.Hello == helloAlways {
		r.startHellos(r.options.HelloInterval)
	}
}

// Receive implements protocols.Protocol.
func (r *Router) Receive(frame wire.Ethernet) {
	packet, from, ok := r.link.Receive(frame)
	switch {
	case !ok:
	case packet.Port() == aodvmsg.Port:
		r.receiveControl(packet, frame)
	case frame.Dst().IsGroup():
		// Were it routed, every node in range would forward its own copy.
		r.host.Count("aodv.broadcast_ignored", 1)
	default:
		r.Accept(packet, from)
	}
}

// Next implements protocols.Protocol.
func (r *Router) Next() (protocols.Frame, bool) {
	if r.link.Idle() {
		return protocols.Frame{}, false
	}
	return r.link.Next()
}

// Done implements protocols.Protocol.
func (r *Router) Done(frame protocols.Frame, status protocols.Status) {
	neighbour, ok := r.link.Done(frame, status)
	if !ok {
		return
	}
	if len(frame.Packets) > 0 {
		r.DataDone(neighbour, status)
		return
	}
	if carriesReply(frame.Bytes) {
		r.replyDone(neighbour, status)
	}
	if status == protocols.Failed {
		r.linkBroken(neighbour)
	}
}

// DataDone draws the conclusions about a link from the status of a data frame sent over it.
func (r *Router) DataDone(neighbour wire.Addr, status protocols.Status) {
	switch status {
	case protocols.Failed:
		r.linkBroken(neighbour)
	case protocols.Unknown:
		// The radio cannot say whether this next hop is there, so its HELLOs must.
		r.expectHellos(neighbour)
	}
}

// QueueLen implements protocols.Protocol.
func (r *Router) QueueLen() int { return len(r.link.Data()) }

// Held implements protocols.Protocol.
func (r *Router) Held() iter.Seq[wire.PacketID] {
	return func(yield func(wire.PacketID) bool) {
		for _, e := range r.link.Data() {
			if !yield(e.ID) {
				return
			}
		}
		for _, d := range r.discoveries {
			for _, e := range d.waiting {
				if !yield(e.ID) {
					return
				}
			}
		}
	}
}
