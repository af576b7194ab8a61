package link

import (
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// ClearTo returns a neighbour's MAC, and until when a packet for it would need no ARP. That time is 0 if
// the packet could find the queue full of others that wait for ARP.
func (l *Layer) ClearTo(addr wire.Addr) (mac wire.MAC, until protocols.Time) {
	n := l.byAddr.Get(addr)
	if n == nil || !n.resolved {
		return mac, 0
	}
	// Those that do not wait will have left by the time that the radio is empty.
	if l.Refuses() && l.Head() < 0 {
		return mac, 0
	}
	return macOf(n.key), n.heard.Add(l.config.ARPTimeout)
}
