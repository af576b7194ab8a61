package virtual

import (
	"meshemu/internal/quiet"
	"meshemu/protocols/wire"
)

// trusting is a channel that has a use for the promises of package quiet.
type trusting interface {
	Quiet(node int)
	Relay(node int, like wire.Ethernet, relay quiet.Relay)
}

// Quiet implements node.Trusting.
func (r *radio) Quiet() bool {
	channel, ok := r.run.channel.(trusting)
	if ok {
		channel.Quiet(r.id)
	}
	return ok
}

// Relay implements node.Trusting.
func (r *radio) Relay(like wire.Ethernet, relay quiet.Relay) {
	r.run.channel.(trusting).Relay(r.id, like, relay)
}
