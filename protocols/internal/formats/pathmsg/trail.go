package pathmsg

import (
	"encoding/binary"
	"slices"

	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/wire"
)

const (
	trailKind = 1 // the first byte of the tag
	relayLen  = 3
)

// Marks says in what form a packet passed a node. A node that it has yet to leave has none.
type Marks uint8

// The marks.
const (
	Held Marks = 0x80 // the node had it in native form
	Sent Marks = 0x40 // and sent it so, for others to overhear
)

// Trail is a view of a packet's path, and of the marks of the nodes that it has left. The tag has
// only the relays: the packet names its ends, and a source always sends natively.
type Trail struct {
	Origin, Dst wire.Addr
	Tag         []byte
}

// TagLen returns the length of the tag of a path of so many hops.
func TagLen(hops int) int { return 1 + relayLen*(hops-1) }

// NewTrail returns the trail of a packet that is still at the start of a path.
func NewTrail(path Path) Trail {
	t := Trail{path[0], path[len(path)-1], append(make([]byte, 0, TagLen(len(path)-1)), trailKind)}
	for _, relay := range path[1 : len(path)-1] {
		t.Tag = append(codemsg.AppendNode(t.Tag, relay), 0)
	}
	return t
}

// TrailOf returns a packet's trail, if its tag has the form of one.
func TrailOf(id wire.PacketID, dst wire.Addr, tag []byte) (Trail, bool) {
	return Trail{id.Origin().Addr(), dst, tag}, len(tag)%relayLen == 1 && tag[0] == trailKind
}

// Sound reports whether the trail names only nodes of the mesh, and none twice.
func (t Trail) Sound() bool {
	var room [8]wire.Addr
	return t.AppendFrom(room[:0], 0).sound()
}

// Hops is the length of the path, and the place of the destination.
func (t Trail) Hops() int { return len(t.Tag)/relayLen + 1 }

// At returns the node at a place, from 0 to Hops.
func (t Trail) At(place int) wire.Addr {
	switch place {
	case 0:
		return t.Origin
	case t.Hops():
		return t.Dst
	}
	return wire.Node(binary.BigEndian.Uint16(t.Tag[place*relayLen-2:])).Addr()
}

// Place returns the place of a node, or -1.
func (t Trail) Place(node wire.Addr) int {
	if node == t.Origin {
		return 0
	}
	place := 1
	for relays := t.Tag[1:]; len(relays) >= relayLen; relays = relays[relayLen:] {
		if wire.Node(binary.BigEndian.Uint16(relays)).Addr() == node {
			return place
		}
		place++
	}
	if node == t.Dst {
		return place
	}
	return -1
}

// Crosses is Path.Crosses.
func (t Trail) Crosses(from, to wire.Addr) bool {
	place := t.Place(from)
	return place >= 0 && place < t.Hops() && t.At(place+1) == to
}

// From lists the nodes from a place to the end.
func (t Trail) From(place int) Path { return t.AppendFrom(make(Path, 0, t.Hops()+1), place) }

// AppendFrom appends what From lists.
func (t Trail) AppendFrom(path Path, place int) Path {
	for ; place <= t.Hops(); place++ {
		path = append(path, t.At(place))
	}
	return path
}

// Marks returns the marks at a place before the destination's.
func (t Trail) Marks(place int) Marks {
	if place == 0 {
		return Held | Sent
	}
	return Marks(t.Tag[place*relayLen])
}

// Marked returns the trail with new marks at a place before the destination's.
func (t Trail) Marked(place int, marks Marks) Trail {
	if place > 0 {
		t.Tag = slices.Clone(t.Tag)
		t.Tag[place*relayLen] = byte(marks)
	}
	return t
}
