package aodv

import (
	"slices"

	"meshemu/protocols/wire"
)

// maxPrecursors bounds each list. A route error for more than one is broadcast in any case.
const maxPrecursors = 8

// precursors is the neighbours that may be using a route. Most routes have none, and then it takes one word.
type precursors struct {
	padded *[maxPrecursors]wire.Addr // with zeros
}

func (p *precursors) list() []wire.Addr {
	if p.padded == nil {
		return nil
	}
	if end := slices.Index(p.padded[:], 0); end >= 0 {
		return p.padded[:end]
	}
	return p.padded[:]
}

func (p *precursors) add(neighbour wire.Addr) {
	if neighbour == 0 {
		return
	}
	if p.padded == nil {
		p.padded = new([maxPrecursors]wire.Addr)
	}
	for i, known := range p.padded {
		if known == neighbour || known == 0 {
			p.padded[i] = neighbour
			return
		}
	}
}

func (p *precursors) remove(neighbour wire.Addr) {
	list := p.list()
	if i := slices.Index(list, neighbour); i >= 0 {
		copy(list[i:], list[i+1:])
		list[len(list)-1] = 0
	}
}

func (p *precursors) clear() { p.padded = nil }
