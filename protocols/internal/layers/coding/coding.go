// Package coding is the layer between a router and the radio that XORs packets of different flows
// into one frame. A protocol is this layer, a rule that says what may be mixed, and a Router.
//
//	pool.go      the packets that a node keeps, and who else has them
//	mix.go       choosing what goes into a frame
//	mq.go        queue lengths that allow for coding
//	send.go      building frames, and probes
//	receive.go   stripping what is known, and passing on the rest
//	feedback.go  acknowledgements and reception reports
//	retry.go     sending again, and knowing a repeat
//	absences.go  which neighbours are gone
package coding

import (
	"iter"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/internal/layers/probe"
	"meshemu/protocols/parts"
	"meshemu/protocols/wire"
)

// Router chooses next hops, and puts packets into the queue of its link layer.
type Router interface {
	// Start, Send and Held are those of protocols.Protocol.
	Start()
	Send(packet wire.IPv4)
	Held() iter.Seq[wire.PacketID]
	// Receive and Done are those of protocols.Protocol, for all frames but the layer's own.
	Receive(frame wire.Ethernet)
	Done(frame protocols.Frame, status protocols.Status)

	Link() *link.Layer
	// Arrived takes a packet whose next hop was this node, and must account for it. The entry has
	// the TTL with which it came. Only a Guide gets entries that are still coded.
	Arrived(e link.Entry)
	// DataDone tells what became of a data frame sent to a neighbour.
	DataDone(neighbour wire.Addr, status protocols.Status)
}

// Guide is a Router that knows packets' paths, so that they can be decoded beyond the next hop.
type Guide interface {
	// Beyond appends the nodes that a packet will pass after the given next hop.
	Beyond(list []wire.Addr, e *link.Entry, next wire.Addr) []wire.Addr
	// Holds is the chance that a node has a packet in native form, judging by its tag.
	Holds(node wire.Addr, part *codemsg.Part) float64
	// Stamp returns the tag with which a packet leaves, in native form or inside an XOR.
	Stamp(e *link.Entry, native bool) []byte
	// Heard tells of a packet that a neighbour sent in native form, to anyone.
	Heard(part *codemsg.Part, from wire.Addr)
	// Backlog is the queue length that probes announce.
	Backlog() int
}

// Brancher is a Router that gives a packet several next hops, and so must itself say what is lost
// when one of them is not reached. For any other, the layer drops the packet.
type Brancher interface {
	Lost(e link.Entry, next wire.Addr, reason string)
	// Copy reports whether a packet with this tag may also reach its next hop from another node.
	Copy(tag []byte) bool
}

// Layer is the coding layer of one node. It implements protocols.Protocol. What every frame needs
// comes first, to share lines of the processor's cache.
type Layer struct {
	host     protocols.Host
	self     wire.Addr
	mac      wire.MAC
	probeDue bool
	serial   uint16
	guide    Guide // the router, if it is one
	link     *link.Layer
	links    *probe.Table
	options  *Options
	feedback feedback
	heard    codemsg.Message // the one being handled
	pool     pool

	rule    parts.CodingRule // nil if nothing is coded
	router  Router
	retries retries
	spare   blend    // the last, whose room the next takes over
	asked   question // the last put to the rule
}

// New returns the layer of one node, over the router that newRouter makes.
func New(host protocols.Host, config protocols.Config, rule parts.CodingRule, newRouter func(*Layer) Router) *Layer {
	o, ok := config.Options[Table].(*Options)
	if !ok {
		o = DefaultOptions()
	}
	l := &Layer{
		host:    host,
		options: o,
		self:    config.Self.Addr(),
		mac:     config.Self.MAC(),
		rule:    rule,
		links:   probe.NewTable(o.probe(config), host.Now),
		pool:    newPool(o.Pool),
		retries: newRetries(o),
	}
	l.asked.chance, l.asked.counted = l.chance, l.counted
	if host.Now() > 0 && !config.FirstStart {
		l.forgot()
	}
	l.router = newRouter(l)
	l.guide, _ = l.router.(Guide)
	l.link = l.router.Link()
	return l
}

// Options returns the layer's keys, to be read only.
func (l *Layer) Options() *Options { return l.options }

// Link returns the router's link layer.
func (l *Layer) Link() *link.Layer { return l.link }

// Links returns what the node has measured of its links.
func (l *Layer) Links() *probe.Table { return l.links }

// Start implements protocols.Protocol.
func (l *Layer) Start() {
	l.router.Start()
	l.startProbes()
}

// Send implements protocols.Protocol.
func (l *Layer) Send(packet wire.IPv4) { l.router.Send(packet) }

// QueueLen implements protocols.Protocol.
func (l *Layer) QueueLen() int { return len(l.link.Data()) }

// Held implements protocols.Protocol.
func (l *Layer) Held() iter.Seq[wire.PacketID] {
	return func(yield func(wire.PacketID) bool) {
		for id := range l.router.Held() {
			if !yield(id) {
				return
			}
		}
		for _, f := range l.retries.unacked {
			if !yield(f.ID) {
				return
			}
		}
	}
}
