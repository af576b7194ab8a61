package link

import (
	"slices"

	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// IsPeer reports whether addr can be the address of another node of the mesh.
func (l *Layer) IsPeer(addr wire.Addr) bool {
	_, inMesh := addr.Node()
	return inMesh && addr != l.addr
}

// Learn records a peer's MAC. The caller must have both addresses from one frame that was not
// forwarded, which a data packet never proves.
func (l *Layer) Learn(addr wire.Addr, mac wire.MAC) {
	l.learn(addr, macKey(mac))
}

// LearnSender is Learn for the sender of a frame.
func (l *Layer) LearnSender(addr wire.Addr, frame wire.Ethernet) { l.learn(addr, senderKey(frame)) }

func (l *Layer) learn(addr wire.Addr, key uint64) {
	n := l.byKey(key)
	if n == nil || n.addr != addr {
		n = l.neighbour(addr)
		l.setKey(n, key)
	}
	n.resolved, n.heard = true, l.host.Now()
}

// LastHeard returns when a neighbour last sent a frame, to anyone, or acknowledged one of ours.
// It returns 0 for one that is not known, or has been forgotten.
func (l *Layer) LastHeard(addr wire.Addr) protocols.Time {
	if n := l.byAddr.Get(addr); n != nil {
		return n.heard
	}
	return 0
}

// AddrOf returns the address of the neighbour that has a MAC, or 0 if that is not known.
func (l *Layer) AddrOf(mac wire.MAC) wire.Addr {
	if n := l.byKey(macKey(mac)); n != nil {
		return n.addr
	}
	return 0
}

// RateTo returns the bit rate at which data goes to a neighbour. For one whose address is not known,
// that is the radio's highest.
func (l *Layer) RateTo(addr wire.Addr) int {
	var mac wire.MAC
	if n := l.byAddr.Get(addr); n != nil {
		mac = macOf(n.key)
	}
	return l.config.RateTo(mac)
}

func (l *Layer) neighbour(addr wire.Addr) *neighbour {
	n := l.byAddr.Get(addr)
	if n == nil {
		if l.byAddr.Len() >= max(l.sweepAt, firstSweep) {
			l.forget()
		}
		n = &neighbour{addr: addr}
		l.byAddr.Put(addr, n)
	}
	return n
}

// firstSweep is the number of neighbours below which none is forgotten.
const firstSweep = 12

// forget removes the neighbours whose addresses are no longer trusted, unless something waits for them.
// A moving node would otherwise come to know the whole mesh.
func (l *Layer) forget() {
	gone := func(entry **neighbour) bool {
		n := *entry
		return l.host.Now().Sub(n.heard) > max(l.config.ARPTimeout, l.config.Memory) && !n.asking &&
			!slices.ContainsFunc(l.data, func(e Entry) bool { return e.next == n }) &&
			!slices.ContainsFunc(l.control, func(c controlFrame) bool { return c.to == n })
	}
	l.byAddr.DeleteFunc(gone)
	l.unusual.DeleteFunc(gone)
	l.sweepAt = l.byAddr.Len() * 5 / 4
}

// Resolve returns a neighbour's MAC if that is known and recent, and otherwise asks for it.
func (l *Layer) Resolve(addr wire.Addr) (wire.MAC, bool) {
	n := l.resolve(addr, l.host.Now())
	return macOf(n.key), n.resolved
}

// resolve returns a neighbour, and starts to ask for its MAC unless that is known and recent.
func (l *Layer) resolve(addr wire.Addr, now protocols.Time) *neighbour {
	n := l.neighbour(addr)
	if now.Sub(n.heard) > l.config.ARPTimeout {
		n.resolved = false
	}
	if !n.resolved && !n.asking {
		l.ask(n, l.config.ARPRetries)
	}
	return n
}

func (l *Layer) ask(n *neighbour, retries int) {
	n.asking = true
	l.host.Count("arp.request_sent", 1)
	l.Broadcast(wire.TypeARP, arp{op: arpRequest, senderMAC: l.config.Self.MAC(), sender: l.addr, target: n.addr}.marshal())
	l.host.After(l.config.ARPInterval, func() {
		n.asking = false
		switch {
		case n.resolved:
		case retries > 0:
			l.ask(n, retries-1)
		default:
			l.giveUp(n)
		}
	})
}

func (l *Layer) giveUp(n *neighbour) {
	l.host.Count("arp.failed", 1)
	l.control = slices.DeleteFunc(l.control, func(c controlFrame) bool { return c.to == n })
	l.unreachable(n.addr)
	for _, e := range l.TakeAll(func(e Entry) bool { return e.next == n }) {
		l.Discard(&e, "arp_failed")
	}
}

func (l *Layer) receiveARP(frame wire.Ethernet) {
	m, ok := parseARP(frame.Payload())
	if !ok || m.senderMAC != frame.Src() || !l.IsPeer(m.sender) {
		l.host.Count("malformed.arp", 1)
		return
	}
	l.Learn(m.sender, m.senderMAC)
	if m.op != arpRequest || m.target != l.addr {
		return
	}
	// ns-3 gives up for 100 s on a neighbour that does not answer, so the reply goes first, and in
	// a full queue it takes the place of the last frame.
	if !l.admitControl() {
		if len(l.control) == 0 {
			return
		}
		l.control = l.control[:len(l.control)-1]
	}
	reply := arp{op: arpReply, senderMAC: l.config.Self.MAC(), sender: l.addr, targetMAC: m.senderMAC, target: m.sender}
	l.control = slices.Insert(l.control, 0, controlFrame{to: l.byAddr.Get(m.sender), etherType: wire.TypeARP, payload: reply.marshal()})
	l.host.Count("arp.reply_sent", 1)
}
