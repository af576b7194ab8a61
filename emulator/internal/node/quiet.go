package node

import (
	"bytes"
	"slices"

	"meshemu/internal/quiet"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// Trusting is a Radio that may have a use for the promises of package quiet.
type Trusting interface {
	// Quiet takes the promise of IsQuiet, and reports whether it also wants those of Relay.
	Quiet() bool
	// Relay replaces what was promised for frames like this one. Switching the radio withdraws all.
	Relay(like wire.Ethernet, relay quiet.Relay)
}

// passOnPromises comes after the protocol's start.
func (n *Node) passOnPromises() {
	protocol := n.life.protocol
	promiser, ok := protocol.(quiet.Promiser)
	n.quiet = ok && n.borrows && promiser.IsQuiet(protocol)
	if radio, trusts := n.radio.(Trusting); n.quiet && trusts && radio.Quiet() {
		n.quiet = false // what it hears may renew its promises
		n.life.protocol = &promising{Protocol: protocol, promiser: promiser, radio: radio, node: n}
	}
}

// mostRelays bounds the work that each event costs.
const mostRelays = 8

// promising is a quiet protocol whose radio is kept told of what it does with its latest flows.
type promising struct {
	protocols.Protocol
	promiser quiet.Promiser
	radio    Trusting
	node     *Node
	relays   []promised // oldest first
}

type promised struct {
	like wire.Ethernet
	quiet.Relay
}

func (p *promising) Receive(frame wire.Ethernet) {
	p.Protocol.Receive(frame)
	known := func(r promised) bool { return quiet.Alike(r.like, frame) }
	if frame.Dst() != p.node.mac || !quiet.Fits(frame) || slices.ContainsFunc(p.relays, known) || p.ask(frame).Until == 0 {
		return
	}
	if len(p.relays) == mostRelays {
		p.radio.Relay(p.relays[0].like, quiet.Relay{})
		p.relays = slices.Delete(p.relays, 0, 1)
	}
	p.relays = append(p.relays, promised{like: bytes.Clone(frame)})
}

// QueueLen is the last that the node asks after any event, a timer included, and so renews the promises.
func (p *promising) QueueLen() int {
	for i := range p.relays {
		if r, fresh := &p.relays[i], p.ask(p.relays[i].like); fresh != r.Relay {
			r.Relay = fresh
			p.radio.Relay(r.like, fresh)
		}
	}
	p.relays = slices.DeleteFunc(p.relays, func(r promised) bool { return r.Until == 0 })
	return p.Protocol.QueueLen()
}

func (p *promising) ask(frame wire.Ethernet) quiet.Relay {
	if relay := p.promiser.Relay(frame); relay.Until > protocols.Time(p.node.agenda.now) {
		return relay
	}
	return quiet.Relay{}
}
