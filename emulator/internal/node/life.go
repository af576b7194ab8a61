package node

import (
	"math/rand/v2"
	"slices"
	"time"

	"meshemu/emulator/internal/ledger"
	"meshemu/protocols"
	"meshemu/protocols/wire"
)

// life is a node from coming up to going down, and the protocols.Host of that time. Its timers die
// with it.
type life struct {
	node     *Node
	agenda   *Agenda
	protocol protocols.Protocol
	wifi     *wifi
}

func (l *life) alive() bool { return l.node.life == l }

func (l *life) Now() protocols.Time { return protocols.Time(l.agenda.now) }

func (l *life) After(d time.Duration, f func()) {
	l.agenda.set(l.agenda.now+min(max(d, 0), Never-l.agenda.now), l, f)
}

func (l *life) Rand() *rand.Rand { return &l.node.rng.Rand }

func (l *life) Deliver(packet wire.IPv4) { l.node.sink(packet) }

func (l *life) Drop(packet wire.PacketID, reason string, receivers ...wire.Node) {
	event := ledger.Dropped
	if slices.Contains(l.node.returning, packet) {
		event = ledger.GivenUp
	}
	l.node.record(ledger.Entry{Event: event, Node: l.node.self, Packet: packet, Reason: reason,
		Receivers: slices.Clone(receivers)})
}

func (l *life) Count(name string, n int) { l.node.counts.add(name, n) }

func (l *life) Mark(name string, episode uint64) {
	l.node.stats.History.mark(l.agenda.now, name, episode)
}

func (l *life) Attach(station wire.Node, bitRate float64) {
	if l.alive() {
		l.node.attach(station, bitRate)
	}
}
