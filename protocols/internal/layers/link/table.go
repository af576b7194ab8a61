package link

import (
	"math/bits"

	"meshemu/protocols"
	"meshemu/protocols/internal/flat"
	"meshemu/protocols/wire"
)

// neighbour is a node that has been heard, or that is being asked for.
type neighbour struct {
	addr     wire.Addr
	resolved bool           // its MAC may be used
	asking   bool           // an ARP timer is running
	key      uint64         // of its MAC
	heard    protocols.Time // its last frame or acknowledgement
}

// neighbours finds one by either of its addresses. Only host addresses of the mesh are entered, each with
// one MAC, which bounds both tables.
//
// A MAC mostly ends as its node's IP address does. That says where to look, so only the others need a table of their own.
type neighbours struct {
	byAddr  flat.Numbers[wire.Addr, *neighbour]
	unusual flat.Numbers[uint64, *neighbour] // by key
}

func usualAddr(key uint64) wire.Addr {
	return wire.Node(bits.ReverseBytes16(uint16(key>>32)) - 1).Addr()
}

// byKey returns the neighbour that has been learnt to have a MAC, or nil.
func (t *neighbours) byKey(key uint64) *neighbour {
	if n := t.unusual.Get(key); n != nil {
		return n
	}
	if n := t.byAddr.Get(usualAddr(key)); n != nil && n.key == key {
		return n
	}
	return nil
}

// setKey gives a neighbour a MAC, which any other then loses.
func (t *neighbours) setKey(n *neighbour, key uint64) {
	if t.unusual.Get(n.key) == n {
		t.unusual.Delete(n.key)
	}
	if n.key = key; usualAddr(key) == n.addr {
		t.unusual.Delete(key)
	} else {
		t.unusual.Put(key, n)
	}
}
