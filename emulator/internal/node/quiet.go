package node

import "meshemu/internal/quiet"

// passOnPromise tells a radio that wants to know if the protocol is quiet.
func (n *Node) passOnPromise() {
	if radio, ok := n.radio.(interface{ Quiet() }); ok && quiet.Is(n.life.protocol) {
		radio.Quiet()
	}
}
