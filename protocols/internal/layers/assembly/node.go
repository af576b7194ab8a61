package assembly

import (
	"fmt"

	"meshemu/internal/prefetch"
	"meshemu/internal/spare"
	"meshemu/protocols"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/parts"
	"meshemu/protocols/wire"
)

// Node is the protocol of one node.
type Node struct {
	protocols.Protocol
	link       *link.Layer
	prefetcher prefetch.Receiver         // the router if it is one, and else the link
	listeners  map[uint16]parts.Listener // by port, and nil without any
	inRadio    int
	ipID       uint16

	host   protocols.Host
	config protocols.Config
	recipe Recipe
	rule   *parts.QueueRuleSpec

	// The router has these two from New, and Start fills them.
	metric checkedMetric
	coding struct{ parts.CodingRule }
}

// New is the recipe's protocols.Spec.New.
func (r Recipe) New(host protocols.Host, config protocols.Config) protocols.Protocol {
	name, err := r.ChooseRule(config.QueueRule, config.Options)
	if err != nil {
		panic(err)
	}
	n := &Node{host: host, config: config, recipe: r, rule: findRule(name)}
	var coding parts.CodingRule
	if r.Coding != nil {
		coding = &n.coding
	}
	stack := r.Router(host, config, &n.metric, coding)
	if _, ok := stack.Protocol.(spare.Borrower); ok && n.rule == nil && r.Metric == nil && r.Coding == nil {
		return stack.Protocol // with no parts to join, it can go without this layer
	}
	n.Protocol, n.link = stack.Protocol, stack.Link
	if n.prefetcher, _ = stack.Protocol.(prefetch.Receiver); n.prefetcher == nil {
		n.prefetcher = stack.Link
	}
	if m := findMover(name); m != nil {
		n.Protocol = m.Wrap(host, config, stack)
	}
	return n
}

// Start makes the parts, which may use the host at once.
func (n *Node) Start() {
	n.metric.Metric = parts.ETX{}
	if n.recipe.Metric != nil {
		n.metric.Metric = makePart(n, n.recipe.Metric, parts.MetricPort, nil)
	}
	if n.recipe.Coding != nil {
		n.coding.CodingRule = makePart(n, n.recipe.Coding, parts.CodingRulePort, nil)
	}
	if n.rule != nil {
		n.link.SetRule(makePart(n, n.rule.New, parts.QueueRulePort, n.config.Options[n.rule.Name]))
	}
	n.Protocol.Start()
}

func makePart[Part any](n *Node, newPart func(parts.Node) Part, port uint16, options any) Part {
	var part Part
	deaf := false // not known while the part is being made
	send := func(to wire.Addr, message []byte) {
		if deaf {
			panic(fmt.Sprintf("%T sends messages, so it needs the method Hear of parts.Listener", part))
		}
		n.send(to, port, message)
	}
	part = newPart(parts.Node{Host: n.host, Config: n.config, Options: options, Send: send, InRadio: func() int { return n.inRadio }})
	listener, listens := any(part).(parts.Listener)
	if deaf = !listens; listens {
		if n.listeners == nil {
			n.listeners = map[uint16]parts.Listener{}
		}
		n.listeners[port] = listener
	}
	return part
}

func (n *Node) send(to wire.Addr, port uint16, message []byte) {
	if len(message) > parts.MaxMessage || to != wire.Broadcast && !n.link.IsPeer(to) {
		panic(fmt.Sprintf("a part sent %d bytes to %v, but a message has at most %d, and is for another node or for wire.Broadcast",
			len(message), to, parts.MaxMessage))
	}
	n.ipID++
	datagram := wire.NewUDP(n.config.Self.Addr(), to, n.ipID, 1, port, message)
	if to == wire.Broadcast {
		n.link.Broadcast(wire.TypeIPv4, datagram)
	} else {
		n.link.Unicast(to, wire.TypeIPv4, datagram)
	}
}

// Send implements protocols.Protocol.
func (n *Node) Send(packet wire.IPv4) {
	if len(n.listeners) > 0 && n.listeners[packet.Port()] != nil {
		n.host.Drop(packet.ID(), "not_routable")
		return
	}
	n.Protocol.Send(packet)
}

// Prefetch implements prefetch.Receiver.
func (n *Node) Prefetch(frame wire.Ethernet, depth int) (sends bool) {
	return n.prefetcher.Prefetch(frame, depth)
}

// Receive implements protocols.Protocol. The coding layer tells the queue rule of its own frames.
func (n *Node) Receive(frame wire.Ethernet) {
	if (len(n.listeners) > 0 || n.link.Watched()) && frame.Type() == wire.TypeIPv4 {
		switch packet, err := wire.ParseIPv4(frame.Payload()); {
		case err != nil:
		case n.listeners[packet.Port()] != nil:
			n.receiveMessage(frame, packet)
			return
		case !isControl(packet.Port()) && !frame.Dst().IsGroup() && n.link.Watched():
			n.link.Overheard(parts.Packet{ID: packet.ID(), Dst: packet.Dst(), Size: len(packet), PrevHop: n.link.AddrOf(frame.Src())}, false)
		}
	}
	n.Protocol.Receive(frame)
}

// isControl reports whether a port is AODV's or one of the project's, which follow that of flows.
func isControl(port uint16) bool {
	return port == aodvmsg.Port || port > wire.FlowPort && port <= parts.CodingRulePort
}

func (n *Node) receiveMessage(frame wire.Ethernet, packet wire.IPv4) {
	message, err := packet.UDPPayload()
	self := n.config.Self.MAC()
	if err != nil || !n.link.IsPeer(packet.Src()) || frame.Src().IsGroup() || frame.Src() == self {
		n.host.Count("malformed.part_message", 1)
		return
	}
	n.link.Learn(packet.Src(), frame.Src())
	if frame.Dst() == self || frame.Dst().IsGroup() {
		n.listeners[packet.Port()].Hear(packet.Src(), message)
	}
}

// Next implements protocols.Protocol.
func (n *Node) Next() (protocols.Frame, bool) {
	frame, ok := n.Protocol.Next()
	if !ok {
		return protocols.Frame{}, false
	}
	n.inRadio++
	return frame, true
}

// Done implements protocols.Protocol.
func (n *Node) Done(frame protocols.Frame, status protocols.Status) {
	n.inRadio--
	if n.link.Watched() {
		n.link.Finished(frame, status)
	}
	n.Protocol.Done(frame, status)
}
