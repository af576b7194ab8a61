package aodv

import (
	"slices"
	"time"

	"meshemu/protocols"
	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// helloState is both halves of sections 6.9 and 6.10: being heard, and noticing who is not.
// An idle node has no timer running for either.
type helloState struct {
	sending     bool           // the HELLO timer is running
	activeUntil protocols.Time // this node is on an active route until then
	due         protocols.Time // of the next HELLO, unless another broadcast comes first

	watched []watch
	checkAt protocols.Time // of the one timer that checks them all, or 0
}

// watch is a neighbour that is expected to keep making itself heard.
type watch struct {
	neighbour wire.Addr
	since     protocols.Time
	timeout   time.Duration
}

// onActiveRoute notes that a routed data packet has passed. Only data counts: were the routes that
// HELLOs make to count too, two neighbours would keep each other talking for ever.
func (r *Router) onActiveRoute(now protocols.Time) {
	r.hello.activeUntil = now.Add(r.options.ActiveRouteTimeout)
	if !r.hello.sending && r.options.Hello == helloActive {
		r.startHellos(r.options.HelloJitter)
	}
}

func (r *Router) startHellos(within time.Duration) {
	r.hello.sending = true
	r.host.After(link.Jitter(r.host, within), r.helloTick)
}

func (r *Router) helloTick() {
	now := r.host.Now()
	if r.options.Hello == helloActive && now >= r.hello.activeUntil {
		r.hello.sending = false
		return
	}
	if now >= r.hello.due {
		lifetime := r.options.helloTimeout(r.options.HelloInterval)
		m := aodvmsg.RREP{Dst: r.self, DstSeq: r.seq, Origin: r.self, Lifetime: lifetime}
		if r.options.HelloInterval != standardHelloInterval {
			m.Extensions = m.Extensions.WithHelloInterval(r.options.HelloInterval)
		}
		r.broadcast(1, m.Marshal(), "aodv.hello_sent")
	}
	r.host.After(r.hello.due.Sub(now), r.helloTick)
}

// postponeHello notes a broadcast, which does the work of a HELLO. The jitter shortens the
// interval, so that it does not eat into the losses that a neighbour allows.
func (r *Router) postponeHello() {
	r.hello.due = r.host.Now().Add(r.options.HelloInterval - link.Jitter(r.host, r.options.HelloJitter))
}

func (r *Router) receiveHello(env envelope, m aodvmsg.RREP) {
	r.acknowledge(env, m)
	if r.blacklisted(env.from, r.host.Now()) {
		return
	}
	interval, ok := m.Extensions.HelloInterval()
	if !ok {
		interval = r.options.HelloInterval
	}
	timeout := r.options.helloTimeout(min(interval, r.options.DeletePeriod))
	r.learnNeighbour(env.from, timeout)
	r.learn(offer{env.from, env.from, m.DstSeq, 1, timeout})
	r.watch(env.from, timeout)
}

// expectHellos watches a neighbour that was sent data, and so should now be sending HELLOs.
func (r *Router) expectHellos(neighbour wire.Addr) {
	if r.options.Hello != helloNever && r.watchOf(neighbour) < 0 {
		r.watch(neighbour, r.options.helloTimeout(r.options.HelloInterval))
	}
}

func (r *Router) watchOf(neighbour wire.Addr) int {
	return slices.IndexFunc(r.hello.watched, func(w watch) bool { return w.neighbour == neighbour })
}

func (r *Router) watch(neighbour wire.Addr, timeout time.Duration) {
	w := watch{neighbour, r.host.Now(), timeout}
	if i := r.watchOf(neighbour); i >= 0 {
		r.hello.watched[i] = w
	} else {
		r.hello.watched = append(r.hello.watched, w)
	}
	r.checkBy(w.since.Add(timeout))
}

func (r *Router) unwatch(neighbour wire.Addr) {
	if i := r.watchOf(neighbour); i >= 0 {
		r.hello.watched = slices.Delete(r.hello.watched, i, i+1)
	}
}

// deadline is when a watched neighbour counts as gone, if nothing more is heard of it.
func (r *Router) deadline(w watch) protocols.Time {
	return max(w.since, r.link.LastHeard(w.neighbour)).Add(w.timeout)
}

// checkBy makes sure that checkNeighbours runs no later than at the given time.
func (r *Router) checkBy(at protocols.Time) {
	if r.hello.checkAt != 0 && r.hello.checkAt <= at {
		return
	}
	r.hello.checkAt = at
	r.host.After(at.Sub(r.host.Now()), func() {
		if r.hello.checkAt == at {
			r.hello.checkAt = 0
			r.checkNeighbours()
		}
	})
}

func (r *Router) checkNeighbours() {
	now := r.host.Now()
	var silent []wire.Addr
	var next protocols.Time
	for depth := range 2 {
		for _, w := range r.hello.watched {
			r.link.PrefetchNeighbour(w.neighbour, depth)
		}
	}
	for _, w := range r.hello.watched {
		if at := r.deadline(w); at <= now {
			silent = append(silent, w.neighbour)
		} else if next == 0 || at < next {
			next = at
		}
	}
	for _, neighbour := range silent {
		r.host.Count("aodv.hello_timeouts", 1)
		r.linkBroken(neighbour)
	}
	if next != 0 {
		r.checkBy(next)
	}
}
