// Package pathfind routes by whole paths, which it compares by a parts.Metric. It is the router
// under the coding layer for protocols that decode beyond the next hop. Steps are those of
// section 3.4 of the CLAODV paper; docs/coding.md lists the choices that are ours.
//
//	source.go     asking for paths                       step 1
//	request.go    passing on and answering requests      steps 2 and 3
//	reply.go      pricing a path on the way back         step 4
//	choice.go     choosing among the paths offered       step 5
//	flows.go      the flows that a node sees, and which could be coded together
//	guide.go      who holds a packet, for the coding layer
//	forward.go    data packets
//	breaks.go     broken links
//	detour.go     other ways for a packet, for a queue rule that moves it
//	control.go    AODV's messages in and out
//
// A packet carries its path. It therefore passes the nodes that a coder counted on, whatever its
// source has chosen since, and no route can loop.
package pathfind

import (
	"iter"
	"time"

	"meshemu/protocols"
	"meshemu/protocols/internal/expiry"
	"meshemu/protocols/internal/formats/pathmsg"
	"meshemu/protocols/internal/layers/coding"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/internal/routers/aodv"
	"meshemu/protocols/parts"
	"meshemu/protocols/wire"
)

// Router is the router of one node. It implements coding.Router, coding.Guide and detour.Router.
type Router struct {
	host    protocols.Host
	options *Options
	self    wire.Addr
	layer   *coding.Layer
	link    *link.Layer

	flowEnds []ends // of each of flows, to be searched for every packet heard
	flows    []flow
	hearing  *expiry.Map[wire.Addr, []wire.Addr] // whom nodes further down some path overhear
	absences coding.Absences
	warned   *expiry.Map[warning, struct{}]

	targets   []*target
	buffered  int // packets in all targets
	requestID uint32
	ipID      uint16
	requests  *expiry.Map[requestKey, *copies]

	heard   pathmsg.Fields // of the message being handled
	crossed crossing       // the last, whose room the next takes over

	metric               parts.Metric
	pinned               map[int]pathmsg.Path // by flow
	aodv                 aodv.Options
	rreqLimit, rerrLimit aodv.RateLimit
}

// New returns the protocol of one node, which is the coding layer, and the Router under it.
func New(host protocols.Host, config protocols.Config, m parts.Metric, rule parts.CodingRule) (*coding.Layer, *Router) {
	var r *Router
	layer := coding.New(host, config, rule, func(layer *coding.Layer) coding.Router {
		r = newRouter(host, config, layer, m)
		return r
	})
	return layer, r
}

func newRouter(host protocols.Host, config protocols.Config, layer *coding.Layer, m parts.Metric) *Router {
	o, base := OptionsOf(config), aodv.OptionsOf(config)
	base.NetDiameter = min(base.NetDiameter, pathmsg.MaxHops)
	r := &Router{
		host:      host,
		options:   o,
		aodv:      base,
		self:      config.Self.Addr(),
		metric:    m,
		layer:     layer,
		pinned:    pins(config),
		requests:  expiry.New[requestKey, *copies](base.RequestMemory),
		hearing:   expiry.New[wire.Addr, []wire.Addr](base.RequestMemory),
		absences:  layer.NewAbsences(base.RequestMemory),
		warned:    expiry.New[warning, struct{}](base.RequestMemory),
		rreqLimit: aodv.RateLimit{PerSecond: base.RREQRateLimit},
		rerrLimit: aodv.RateLimit{PerSecond: base.RERRRateLimit},
	}
	linkConfig := base.Link(config)
	linkConfig.Memory = layer.Options().Silence()
	r.link = link.New(host, linkConfig, r.linkBroken)
	return r
}

// rateTo is the packets a second that the radio can send to a neighbour.
func (r *Router) rateTo(neighbour wire.Addr) float64 {
	return float64(r.link.RateTo(neighbour)) / float64(8*r.options.RatePacket)
}

// etx is what the metric is told of the link to a neighbour.
func (r *Router) etx(neighbour wire.Addr) float64 {
	if !r.options.ETX {
		return 1
	}
	return r.layer.Links().ETX(neighbour)
}

// Link implements coding.Router.
func (r *Router) Link() *link.Layer { return r.link }

// Start implements coding.Router. A restarted node numbers its requests from the clock, so that
// they are not taken for copies of its old ones.
func (r *Router) Start() { r.requestID = uint32(time.Duration(r.host.Now()).Milliseconds()) }

// Held implements coding.Router.
func (r *Router) Held() iter.Seq[wire.PacketID] {
	return func(yield func(wire.PacketID) bool) {
		for _, e := range r.link.Data() {
			if !yield(e.ID) {
				return
			}
		}
		for _, t := range r.targets {
			for _, e := range t.waiting {
				if !yield(e.ID) {
					return
				}
			}
		}
	}
}
