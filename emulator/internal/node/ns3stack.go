package node

import (
	"meshemu/emulator/internal/capture"
	"meshemu/emulator/internal/ledger"
	"meshemu/emulator/internal/ns3stack"
	"meshemu/emulator/internal/scenario"
	"meshemu/internal/driver"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

func init() {
	for _, name := range []string{scenario.Ns3AODV, scenario.Ns3OLSR, scenario.Ns3DSDV} {
		standIns[name] = protocols.Spec{Name: name, New: newNs3Stack}
	}
}

// stackLink is the Radio of a node whose frames go to a stack in ns-3, and not on the air. It takes
// the capture over, which must not show them.
type stackLink struct {
	Radio
	capture *capture.File
}

// stackHost is the ns3stack.Host of one life.
type stackHost struct {
	*life
	link stackLink
}

func newNs3Stack(host protocols.Host, config protocols.Config) protocols.Protocol {
	l := host.(*life)
	link, again := l.node.radio.(stackLink)
	if !again {
		link = stackLink{l.node.radio, l.node.capture}
		l.node.radio, l.node.capture = link, nil
	}
	return ns3stack.New(stackHost{l, link}, config, l.node.spec.Name)
}

func (h stackHost) Order(frame wire.Ethernet) {
	h.node.inRadio.frames = append(h.node.inRadio.frames, handed{Frame: protocols.Frame{Bytes: frame}})
	h.link.Send(frame)
}

func (h stackHost) Heard(frame wire.Ethernet) { h.link.capture.Add(h.node.agenda.now, frame) }

func (h stackHost) Transmitted(frame protocols.Frame) {
	n := h.node
	n.stats.transmitted(&frame, n.self)
	n.stats.History.transmitted(n.agenda.now, &frame)
	if n.plan.Handovers {
		n.reportHandovers(frame)
	}
	h.link.capture.Add(n.agenda.now, frame.Bytes)
}

func (h stackHost) Settled(to wire.MAC, bytes int, attempts driver.Attempts) {
	h.node.stats.tried(h.node.agenda.now, to, bytes, attempts)
}

func (h stackHost) GiveUp(packet wire.PacketID, reason string) {
	h.node.report(ledger.GivenUp, packet, reason)
}
