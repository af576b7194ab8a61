// Package pathmsg encodes and decodes what routing by whole paths adds to other messages: the
// extensions of AODV's messages, and the tag of a data packet. docs/wire.md draws them.
package pathmsg

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/parts"
	"meshemu/protocols/wire"
)

// The extension types. A node that does not know them may skip them.
const (
	typePath aodvmsg.ExtensionType = 64 + iota
	typeIntelligence
	typeSums
	typeHearing
)

// MaxHops is the length of the longest path, which is what a tag has room for.
const MaxHops = (codemsg.MaxTag-1)/relayLen + 1

var errFields = errors.New("unsound path extension")

// Path lists nodes from the source on.
type Path []wire.Addr

// Crosses reports whether the path has a link from one node to the other.
func (p Path) Crosses(from, to wire.Addr) bool {
	i := slices.Index(p, from)
	return i >= 0 && i+1 < len(p) && p[i+1] == to
}

// Shortens reports whether the path is another with some of its nodes left out.
func (p Path) Shortens(other Path) bool {
	rest := p
	for _, node := range other {
		if len(rest) > 0 && rest[0] == node {
			rest = rest[1:]
		}
	}
	return len(rest) == 0 && len(p) < len(other)
}

func (p Path) sound() bool {
	for i, node := range p {
		if _, ok := node.Node(); !ok || slices.Contains(p[:i], node) {
			return false
		}
	}
	return len(p) > 0 && len(p) <= MaxHops+1
}

// Fields is the extensions of one message.
type Fields struct {
	// Path is the way so far in a request, and the whole way in a reply. In an error it ends with the
	// link that broke.
	Path         Path
	Intelligence []Overheard
	Sums         parts.Sums
	Hearing      []Hearing
}

// Overheard is one entry of the Intelligence field: a node of the path overhears a flow.
type Overheard struct {
	Listener    wire.Addr
	Origin, Dst wire.Addr
	// Place is that of the earliest node of the flow's path that Listener hears send it natively.
	// The source's is 0.
	Place uint8
}

// Hearing names the neighbours, at most 255, that a node of the path overhears reliably.
type Hearing struct {
	Listener wire.Addr
	Speakers []wire.Addr
}

// Parse decodes the fields. A path is required, and has no node twice.
func Parse(e aodvmsg.Extensions) (f Fields, err error) {
	if err := f.Parse(e); err != nil {
		return Fields{}, err
	}
	return f, nil
}

// Parse is the function Parse for one who hears floods. It reuses the lists of f, but not those of speakers.
func (f *Fields) Parse(e aodvmsg.Extensions) error {
	*f = Fields{Path: f.Path[:0], Intelligence: f.Intelligence[:0], Hearing: f.Hearing[:0]}
	path, flows, sums, hearing := values(e)
	for len(path.Rest) > 0 {
		f.Path = append(f.Path, path.Node())
	}
	for len(flows.Rest) > 0 {
		f.Intelligence = append(f.Intelligence, Overheard{flows.Node(), flows.Node(), flows.Node(), flows.Uint8()})
	}
	for len(hearing.Rest) > 0 {
		h := Hearing{hearing.Node(), make([]wire.Addr, hearing.Uint8())}
		for i := range h.Speakers {
			h.Speakers[i] = hearing.Node()
		}
		f.Hearing = append(f.Hearing, h)
	}
	if len(sums.Rest) > 0 {
		f.Sums = parts.Sums{Base: readSum(&sums), Saving: readSum(&sums), Load: readSum(&sums)}
	}
	if path.Close() != nil || flows.Close() != nil || hearing.Close() != nil || sums.Close() != nil ||
		!f.Path.sound() || !soundSums(f.Sums) {
		return errFields
	}
	return nil
}

// values finds the four values in one pass, and copies only one that came in pieces.
func values(e aodvmsg.Extensions) (path, flows, sums, hearing codemsg.Reader) {
	var of [typeHearing - typePath + 1]codemsg.Reader
	for t, piece := range e.All() {
		if t < typePath || t > typeHearing {
			continue
		}
		if r := &of[t-typePath]; r.Rest == nil {
			r.Rest = piece
		} else {
			r.Rest = slices.Concat(r.Rest, piece)
		}
	}
	return of[0], of[1], of[2], of[3]
}

func readSum(r *codemsg.Reader) float64 { return float64(math.Float32frombits(r.Uint32())) }

// soundSums is written so that NaN fails it.
func soundSums(s parts.Sums) bool {
	return s.Saving >= 0 && s.Base >= s.Saving && s.Load >= 0 && max(s.Base, s.Load) <= math.MaxFloat32
}

// Extensions encodes the fields.
func (f Fields) Extensions() aodvmsg.Extensions {
	const usual = 128 // bytes of a value, which then needs no allocation
	flows, sums, hearing := make([]byte, 0, usual), make([]byte, 0, usual), make([]byte, 0, usual)
	path := appendNodes(make([]byte, 0, usual), f.Path...)
	for _, o := range f.Intelligence {
		flows = append(appendNodes(flows, o.Listener, o.Origin, o.Dst), o.Place)
	}
	if f.Sums != (parts.Sums{}) {
		for _, sum := range []float64{f.Sums.Base, f.Sums.Saving, f.Sums.Load} {
			sums = binary.BigEndian.AppendUint32(sums, math.Float32bits(float32(min(sum, math.MaxFloat32))))
		}
	}
	for _, h := range f.Hearing {
		hearing = appendNodes(append(appendNodes(hearing, h.Listener), byte(len(h.Speakers))), h.Speakers...)
	}
	const headers = 4 * 2
	e := make(aodvmsg.Extensions, 0, headers+len(path)+len(flows)+len(sums)+len(hearing))
	return e.Append(typePath, path).Append(typeIntelligence, flows).Append(typeSums, sums).Append(typeHearing, hearing)
}

func appendNodes(b []byte, nodes ...wire.Addr) []byte {
	for _, node := range nodes {
		b = codemsg.AppendNode(b, node)
	}
	return b
}
