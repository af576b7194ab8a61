package coding

import (
	"math/bits"
	"slices"
	"unsafe"

	"meshemu/internal/prefetch"
	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/wire"
)

// pool keeps the packets that this node has last had in native form. It forgets by number and not
// by age, so it lasts longest when the medium is slowest, which is when queues are.
//
// A node adds most packets that it hears, so that must be cheap. The records are a ring, and each
// leads to the one before it with the same hash. Forgetting then takes no work: a chain ends at the
// first record that the ring has overwritten.
type pool struct {
	ring   []record // grows up to limit
	heads  []serial // by hash, the newest record
	newest serial
	place  int // of that record in the ring
	limit  int

	// highest has, by a hash of the flow, the highest packet number that was added. Most packets that a
	// node hears are new, and that shows it without a search.
	highest [128]uint32
	// moreHolders has the holders for which a record has no room.
	moreHolders map[wire.PacketID][]peer
}

// serial numbers the records from 1, and wraps round.
type serial uint32

// peer is the part of a neighbour's address that differs within the mesh. It is 0 for none.
type peer uint16

func (n peer) addr() wire.Addr {
	if n == 0 {
		return 0
	}
	return wire.Node(n - 1).Addr()
}

// record is packed into 32 bytes, as records are most of the memory of a node that codes.
type record struct {
	id      wire.PacketID
	start   *byte // of the packet
	older   serial
	length  uint16
	speaker peer    // the neighbour last heard to send it in native form
	holders [4]peer // the first other neighbours that are known to have it
}

func (r *record) full() bool { return r.holders[len(r.holders)-1] != 0 }

func newPool(limit int) pool { return pool{limit: limit, place: -1} }

// at returns the record that came so many before the newest.
func (p *pool) at(age int) *record {
	place := p.place - age
	if place < 0 {
		place += len(p.ring)
	}
	return &p.ring[place]
}

// head keeps the packets of a flow side by side, since they are looked for at about the same time.
func (p *pool) head(id wire.PacketID) *serial {
	return &p.heads[(flowHash(id)+id.Number())&uint32(len(p.heads)-1)]
}

func flowHash(id wire.PacketID) uint32 { return uint32(id >> 32 * 0x9e3779b97f4a7c15 >> 32) }

// find returns a packet's record, good until the next add, or nil.
func (p *pool) find(id wire.PacketID) *record {
	if len(p.ring) == 0 || id.Number() > p.highest[flowHash(id)>>25] {
		return nil
	}
	// A link from before the serials wrapped round may lead anywhere, so each step must go further back.
	for link, least := *p.head(id), serial(0); ; {
		age := p.newest - link
		if age < least || age >= serial(len(p.ring)) {
			return nil
		}
		r := p.at(int(age))
		if r.id == id {
			return r
		}
		link, least = r.older, age+1
	}
}

func (p *pool) packet(id wire.PacketID) wire.IPv4 {
	if r := p.find(id); r != nil {
		return unsafe.Slice(r.start, r.length)
	}
	return nil
}

func (p *pool) add(id wire.PacketID, packet wire.IPv4) *record {
	r := p.find(id)
	if r == nil {
		r = p.push(id)
	}
	r.start, r.length = unsafe.SliceData(packet), uint16(len(packet))
	return r
}

// push makes a record, in place of the oldest if the ring is full.
func (p *pool) push(id wire.PacketID) *record {
	if len(p.ring) < p.limit {
		p.grow()
	}
	if p.newest, p.place = p.newest+1, p.place+1; p.place == len(p.ring) {
		p.place = 0
	}
	highest := &p.highest[flowHash(id)>>25]
	*highest = max(*highest, id.Number())
	r, head := p.at(0), p.head(id)
	if r.full() {
		delete(p.moreHolders, r.id)
	}
	*r, *head = record{id: id, older: *head}, p.newest
	prefetch.Start(r, 2*prefetch.Line) // for the next
	return r
}

// grow lengthens the ring by one record, and keeps the chains short.
func (p *pool) grow() {
	if size := len(p.ring); size == cap(p.ring) {
		room := min(max(4*size, 16), p.limit)
		p.ring, p.heads = append(make([]record, 0, room), p.ring...), make([]serial, 1<<bits.Len(uint(room-1)))
		for i := range p.ring {
			head := p.head(p.ring[i].id)
			p.ring[i].older, *head = *head, p.newest-serial(size-1-i)
		}
	}
	p.ring = p.ring[:len(p.ring)+1]
}

// addHolder notes that a neighbour has a packet, unless so many are known to. The record may be nil.
func (p *pool) addHolder(r *record, holder wire.Addr, most int) {
	if r == nil || p.hasHolder(r, holder) {
		return
	}
	if i := slices.Index(r.holders[:], 0); i >= 0 {
		if i < most {
			r.holders[i] = peer(holder)
		}
	} else if more := p.moreHolders[r.id]; len(r.holders)+len(more) < most {
		if p.moreHolders == nil {
			p.moreHolders = map[wire.PacketID][]peer{}
		}
		p.moreHolders[r.id] = append(more, peer(holder))
	}
}

func (p *pool) hasHolder(r *record, node wire.Addr) bool {
	_, inMesh := node.Node()
	return inMesh && (slices.Contains(r.holders[:], peer(node)) || r.full() && slices.Contains(p.moreHolders[r.id], peer(node)))
}

// holds is the chance that another node has a packet in native form: 1 if it sent or reported the
// packet, and otherwise a guess from how well it hears those who sent it.
func (l *Layer) holds(node wire.Addr, part *codemsg.Part) (chance float64) {
	if node == part.ID.Origin().Addr() {
		return 1
	}
	if r := l.pool.find(part.ID); r != nil {
		if node == r.speaker.addr() || l.pool.hasHolder(r, node) {
			return 1
		}
		chance, _ = l.links.Overhears(node, r.speaker.addr())
	}
	if l.guide != nil {
		chance = max(chance, l.guide.Holds(node, part))
	}
	return chance
}
