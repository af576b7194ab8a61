package ns3

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"meshemu/internal/quiet"
	"meshemu/protocols/wire"
)

// These are the Promise of scripts/ns3/src/records.h.
const (
	promiseQuiet = iota + 1
	promiseQuietAndLate
)

// Quiet takes a node's promise, as in package quiet. A script or a user's defaults could make it
// matter just when a frame joins the MAC's queue, so they get every frame on time.
func (l *lockstep) Quiet(node int) {
	r := record{kind: kindPromise, flag: promiseQuietAndLate, node: node}
	if l.guest != nil {
		r.flag = promiseQuiet
	}
	l.heard.borrows[node] = true
	l.queue(r)
}

// Relay takes what a quiet node promises for frames like one that it has heard.
func (l *lockstep) Relay(node int, like wire.Ethernet, relay quiet.Relay) {
	var body [len(relay.Next) + quiet.HeadersLen]byte
	copy(body[copy(body[:], relay.Next[:]):], like)
	l.queue(record{kind: kindRelay, node: node, at: time.Duration(relay.Until), body: body[:]})
}

// lead holds the nodes to their promises, after a turn from which the bridge went on without waiting.
type lead struct {
	wentOn    bool
	at, limit time.Duration // of that turn
	// expected has the frames that the bridge has sent for the nodes. An empty one allows any frame, or none.
	expected []record
	bodies   []byte
	broken   error
}

func (l *lead) expect(r record) {
	l.bodies = append(l.bodies, r.body...)
	r.body = l.bodies[len(l.bodies)-len(r.body):]
	l.expected = append(l.expected, r)
}

// takeFrame reports whether the bridge still needs a frame that a node has sent.
func (l *lead) takeFrame(at time.Duration, node int, frame []byte) (needed bool) {
	if !l.wentOn {
		return true
	}
	i := slices.IndexFunc(l.expected, func(r record) bool {
		return r.node == node && r.at == at && (len(r.body) == 0 || bytes.Equal(r.body, frame))
	})
	if i < 0 {
		l.broken = l.breach(fmt.Sprintf("node %d sent an unexpected frame", node))
		return false
	}
	needed = len(l.expected[i].body) == 0
	l.expected = slices.Delete(l.expected, i, i+1)
	return needed
}

// settle takes the limit of the next turn, which is the nodes' next timer.
func (l *lead) settle(limit time.Duration) error {
	if l.broken != nil || !l.wentOn {
		return l.broken
	}
	if limit != l.limit {
		return l.breach("a node set a timer")
	}
	for _, r := range l.expected {
		if len(r.body) > 0 {
			return l.breach(fmt.Sprintf("node %d did not pass a packet on", r.node))
		}
	}
	l.expected, l.bodies = l.expected[:0], l.bodies[:0]
	return nil
}

func (l *lead) breach(deed string) error {
	return fmt.Errorf("at %v %s, though ns-3 has run on with its protocol's promise to the contrary: this is a bug in meshemu", l.at, deed)
}
