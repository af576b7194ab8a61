package pathfind

import (
	"slices"

	"meshemu/protocols/internal/formats/codemsg"
	"meshemu/protocols/internal/formats/pathmsg"
	"meshemu/protocols/internal/layers/link"
	"meshemu/protocols/wire"
)

// trailOf returns the trail of a packet that this router has queued.
func trailOf(e *link.Entry) pathmsg.Trail {
	trail, _ := pathmsg.TrailOf(e.ID, e.Dst(), e.Tag)
	return trail
}

// Beyond implements coding.Guide.
func (r *Router) Beyond(list []wire.Addr, e *link.Entry, next wire.Addr) []wire.Addr {
	trail := trailOf(e)
	return trail.AppendFrom(list, trail.Place(next)+1)
}

// Stamp implements coding.Guide.
func (r *Router) Stamp(e *link.Entry, native bool) []byte {
	var marks pathmsg.Marks
	if e.Mix == nil {
		marks = pathmsg.Held
	}
	if native {
		marks |= pathmsg.Sent
	}
	trail := trailOf(e)
	return trail.Marked(trail.Place(r.self), marks).Tag
}

// Holds implements coding.Guide.
func (r *Router) Holds(node wire.Addr, part *codemsg.Part) float64 {
	if trail, ok := pathmsg.TrailOf(part.ID, part.Dst, part.Tag); ok {
		return r.holds(node, trail)
	}
	return 0
}

// holds is the chance that a node had a packet natively, or overheard one who sent it so.
func (r *Router) holds(node wire.Addr, trail pathmsg.Trail) (chance float64) {
	for place := range trail.Hops() {
		at, marks := trail.At(place), trail.Marks(place)
		switch {
		case at == r.self:
			return chance
		case at == node && marks&pathmsg.Held != 0:
			return 1
		case marks&pathmsg.Sent != 0:
			chance = max(chance, r.overhears(node, at))
		}
	}
	return chance
}

func (r *Router) overhears(listener, speaker wire.Addr) float64 {
	if chance, known := r.layer.Links().Overhears(listener, speaker); known {
		return chance
	}
	if speakers, _ := r.hearing.Get(listener, r.host.Now()); slices.Contains(speakers, speaker) {
		return 1
	}
	return 0
}

// Heard implements coding.Guide.
func (r *Router) Heard(part *codemsg.Part, from wire.Addr) {
	trail, ok := pathmsg.TrailOf(part.ID, part.Dst, part.Tag)
	if !ok {
		return
	}
	place := trail.Place(from)
	// What the last relay sends meets no other coder.
	if place < 0 || place >= trail.Hops()-1 || r.overhears(r.self, from) < r.layer.Options().Confidence {
		return
	}
	if f, now := r.flowOf(trail), r.host.Now(); f != nil && (now >= f.heardUntil || place <= f.heardPlace) {
		f.heard, f.heardPlace, f.heardUntil = trail, place, f.until
	}
}

// Backlog implements coding.Guide. It is the static MQ.
func (r *Router) Backlog() int { return r.crossing().mq() }
