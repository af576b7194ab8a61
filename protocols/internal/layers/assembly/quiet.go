package assembly

import (
	"meshemu/internal/quiet"
	"meshemu/protocols"
)

// IsQuiet implements quiet.Promiser. A queue rule or a part that sends messages may do anything.
func (n *Node) IsQuiet(whole protocols.Protocol) bool {
	return whole == n && n.rule == nil && n.listeners == nil && quiet.Is(n.Protocol)
}
