// Package node hosts one protocol on one node. It is the same in every mode: a mode supplies the
// radio, and moves the clock of the Agenda.
package node

import (
	"fmt"
	"time"

	"meshemu/emulator/internal/capture"
	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/stream"
	"meshemu/internal/driver"
	"meshemu/internal/prefetch"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// reasonDown is the drop reason of all that a node has, gets or should send while it is down.
const reasonDown = "node_down"

// standIns are the protocols of nodes whose routing is done elsewhere, by their names in [[node]].
var standIns = map[string]protocols.Spec{}

// Radio is a node's side of a channel.
type Radio interface {
	// Send takes a frame, whose status comes back through Node.Done. After that its bytes may be used again.
	Send(frame []byte)
	// Power switches the radio. No status comes for a frame from before a switch-off.
	Power(on bool)
}

// Node is a running node. What every frame needs comes first, to share a line of the processor's cache.
type Node struct {
	life       *life             // nil while the node is down
	prefetcher prefetch.Receiver // the protocol, if it is one
	capture    *capture.File
	mac        wire.MAC
	adapts     bool    // as in the plan
	quiet      bool    // it has promised, as in package quiet
	borrows    bool    // the protocol is a spare.Borrower
	queueLen   int     // as History was last told
	watts      float64 // of the frame that the protocol is being given
	first      life    // which is mostly the only one
	inRadio    window

	// From here on is what it needs when it sends.
	rng                   stream.Stream
	counts                counts // until Stats adds them to stats
	aggregates, handovers bool   // as in the plan
	self                  wire.Node
	agenda                *Agenda
	radio                 Radio
	book                  func(ledger.Entry)
	// These two are of the frame whose status the protocol is being told.
	returning []wire.PacketID
	attempts  driver.Attempts

	stats Stats

	plan     *Plan
	spec     *protocols.Spec
	toLinux  func([]byte) bool             // nil unless connected
	toSocket func(wire.Addr, []byte) error // of a kernel node
	sources  []*source
	justSelf []wire.Node
	past     *life // the one before
}

// New makes a node, which comes up at time 0. The capture may be nil.
func New(plan Plan, agenda *Agenda, radio Radio, record func(ledger.Entry), file *capture.File) (*Node, error) {
	spec, ok := standIns[plan.Protocol]
	if !ok {
		spec, ok = protocols.Lookup(plan.Protocol)
	}
	if !ok {
		return nil, fmt.Errorf("there is no protocol %q", plan.Protocol)
	}
	n := &Node{
		stats: Stats{Counters: map[string]int{}, History: History{duration: plan.Duration, Queue: new([Intervals]float64)},
			firstLegs: plan.FirstLegs},
		mac: plan.Config.Self.MAC(), adapts: plan.Radio.Adapts, aggregates: plan.Radio.Aggregates, handovers: plan.Handovers,
		self: plan.Config.Self, plan: &plan, spec: &spec, agenda: agenda, radio: radio, book: record, capture: file,
		justSelf: []wire.Node{plan.Config.Self},
	}
	n.rng.Start(plan.Seed, "protocol", int(plan.Config.Self))
	n.plan.Config.FirstStart = true
	agenda.set(0, nil, n.up)
	for _, e := range plan.Events {
		switch {
		case e.Action == "up":
			agenda.set(e.At, nil, n.up)
		case e.At == 0:
			agenda.set(0, nil, n.startLater)
		default:
			agenda.set(e.At, nil, n.down)
		}
	}
	n.startSources()
	return n, nil
}

// up starts the protocol with empty state.
func (n *Node) up() {
	if n.life != nil {
		return
	}
	n.radio.Power(true)
	if n.life = &n.first; n.past != nil {
		n.life = new(life)
	}
	*n.life = life{node: n, agenda: n.agenda, wifi: &wifi{node: n}}
	n.plan.Config.Radio = n.life.wifi
	n.life.protocol = n.spec.New(n.life, n.plan.Config)
	n.borrows = n.agenda.buffers.Lend(n.life.protocol)
	n.prefetcher, _ = n.life.protocol.(prefetch.Receiver)
	n.plan.Config.FirstStart = false
	n.life.protocol.Start()
	n.passOnPromises()
	n.feedRadio()
}

// Switch brings the node up or takes it down now, as an event would.
func (n *Node) Switch(on bool) {
	if on {
		n.up()
	} else {
		n.down()
	}
}

// startLater takes the node down at time 0, before anyone has heard it, so its first start is still to come.
func (n *Node) startLater() {
	n.down()
	n.plan.Config.FirstStart = true
}

func (n *Node) down() {
	if n.life == nil {
		return
	}
	n.radio.Power(false)
	n.reportAll(ledger.Dropped, ledger.GivenUp, reasonDown)
	n.past, n.life, n.inRadio = n.life, nil, window{}
	n.setQueue(0)
	if n.spec.Stations != nil {
		n.attach(0, 0)
	}
}

// Finish reports the packets that the node holds at the end of the run.
func (n *Node) Finish(end time.Duration) {
	n.stats.History.setQueue(end, 0)
	if n.life != nil {
		n.reportAll(ledger.Held, ledger.Held, "")
	}
}

// Stats returns the node's figures so far. They share memory with it.
func (n *Node) Stats() Stats {
	n.counts.moveTo(n.stats.Counters)
	return n.stats
}

func (n *Node) reportAll(queued, inRadio ledger.Event, reason string) {
	for id := range n.life.protocol.Held() {
		n.report(queued, id, reason)
	}
	for _, frame := range n.inRadio.frames {
		for _, id := range frame.Packets {
			n.report(inRadio, id, reason)
		}
	}
}

func (n *Node) report(event ledger.Event, id wire.PacketID, reason string) {
	n.record(ledger.Entry{Event: event, Node: n.self, Packet: id, Reason: reason})
}

// Receive takes a frame that the radio heard. It may keep it, unless its protocol is a spare.Borrower.
// The power is 0 if it is not known.
func (n *Node) Receive(frame []byte, watts float64) {
	switch {
	case len(frame) < wire.EthernetLen:
		n.stats.Counters["malformed.ethernet"]++
	case n.life == nil:
		n.missed(frame)
	default:
		if n.capture != nil {
			n.capture.Add(n.agenda.now, frame)
		}
		ours := *(*wire.MAC)(frame) == n.mac
		if ours {
			n.stats.heard(n.agenda.now, wire.Ethernet(frame).Src(), watts)
		}
		if n.adapts && watts > 0 {
			n.life.wifi.hear(wire.Ethernet(frame).Src(), watts)
		}
		n.watts = watts
		n.life.protocol.Receive(frame)
		if n.watts = 0; ours || !n.quiet || wire.Ethernet(frame).Dst().IsGroup() {
			n.feedRadio()
		}
	}
}

// missed accounts for a frame that the radio acknowledged just before the node went down. Only the
// protocol knows what packets a frame of its own holds, so it gets the frame, and loses them.
func (n *Node) missed(frame wire.Ethernet) {
	if n.past == nil || frame.Dst() != n.mac {
		return
	}
	n.past.protocol.Receive(frame)
	for id := range n.past.protocol.Held() {
		n.report(ledger.Dropped, id, reasonDown)
	}
}

// Done takes the status of the oldest frame in the radio.
func (n *Node) Done(status protocols.Status, attempts driver.Attempts) {
	wasFull := !n.inRadio.hasRoom()
	oldest := &n.inRadio.frames[0]
	n.settle(oldest, &attempts)
	n.stats.settled(n.agenda.now, oldest, attempts)
	n.returning = oldest.Packets
	if n.attempts = attempts; n.adapts {
		n.life.wifi.sent(oldest.Bytes.Dst(), attempts.Rate)
	}
	n.life.protocol.Done(oldest.Frame, status)
	n.returning, n.attempts = nil, driver.Attempts{}
	n.agenda.buffers.Done(&oldest.Frame)
	n.inRadio.pop()
	before := len(n.inRadio.frames)
	n.feedRadio()
	for i := before; wasFull && i < len(n.inRadio.frames); i++ {
		n.inRadio.frames[i].waited = true
	}
}

func (n *Node) feedRadio() {
	protocol := n.life.protocol
	for n.inRadio.hasRoom() {
		frame, ok := protocol.Next()
		if !ok {
			break
		}
		if len(frame.Bytes) < wire.EthernetLen || len(frame.Bytes) > wire.EthernetLen+wire.MTU {
			panic(fmt.Sprintf("protocol %s made a frame of %d bytes, outside the limits of package wire",
				n.spec.Name, len(frame.Bytes)))
		}
		n.hand(&frame)
		n.stats.transmitted(&frame, n.self)
		n.stats.History.transmitted(n.agenda.now, &frame)
		if n.handovers {
			n.reportHandovers(frame)
		}
		if n.capture != nil {
			n.capture.Add(n.agenda.now, frame.Bytes)
		}
		n.radio.Send(frame.Bytes)
	}
	if length := protocol.QueueLen(); length != n.queueLen {
		n.setQueue(length)
	}
}

func (n *Node) setQueue(length int) {
	n.queueLen, n.stats.MaxQueue = length, max(n.stats.MaxQueue, length)
	n.stats.History.setQueue(n.agenda.now, length)
}
