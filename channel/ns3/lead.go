package ns3

import (
	"fmt"
	"time"
)

// These are Promise and Sequel of scripts/ns3/src/records.h.
const (
	promiseQuiet = iota + 1
	promiseQuietAndLate
)

type sequel uint8

const (
	waits sequel = iota
	goesOn
	goesOnBeforeRefill
)

// Quiet takes a node's promise, as in package quiet. A script or a user's defaults could make it
// matter just when a frame joins the MAC's queue, so they get every frame on time.
func (l *lockstep) Quiet(node int) {
	r := record{kind: kindPromise, flag: promiseQuietAndLate, node: node}
	if l.guest != nil {
		r.flag = promiseQuiet
	}
	l.queue(r)
}

// lead is what the bridge did after the last turn. If it went on, it holds the nodes to their promises.
type lead struct {
	sequel    sequel
	refiller  int
	at, limit time.Duration
	broken    error
}

// takeFrame notes that a node has sent a frame, and reports whether that is late.
func (l *lead) takeFrame(node int) (late bool) {
	switch {
	case l.sequel == waits:
		return false
	case l.sequel == goesOnBeforeRefill && node == l.refiller:
		l.sequel = goesOn
	default:
		l.broken = l.breach(fmt.Sprintf("node %d sent a frame", node))
	}
	return true
}

// check takes the limit of the next turn, which is the nodes' next timer.
func (l *lead) check(limit time.Duration) error {
	if l.sequel != waits && limit != l.limit {
		return l.breach("a node set a timer")
	}
	return l.broken
}

func (l *lead) breach(deed string) error {
	return fmt.Errorf("at %v %s, though its protocol had promised to be quiet and ns-3 has run on: this is a bug in meshemu", l.at, deed)
}
