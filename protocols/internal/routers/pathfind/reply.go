package pathfind

import (
	"slices"
	"time"

	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/internal/formats/pathmsg"
	"meshemu/protocols/parts"
)

// firstFar is the first place on a path that is two hops past a relay. What nearer nodes overhear,
// a coder knows from their probes.
const firstFar = 3

// sendReply sends a reply one hop toward the source.
func (r *Router) sendReply(f pathmsg.Fields, counter string) {
	place, last := slices.Index(f.Path, r.self), len(f.Path)-1
	if place >= firstFar {
		speakers := r.layer.Links().Overheard(r.layer.Options().FarConfidence)
		f.Hearing = append(f.Hearing, pathmsg.Hearing{Listener: r.self, Speakers: speakers})
	}
	if place == 1 { // the source codes nothing
		f.Intelligence, f.Hearing = nil, nil
	}
	m := aodvmsg.RREP{
		HopCount:   uint8(last - place),
		Dst:        f.Path[last],
		Origin:     f.Path[0],
		Lifetime:   r.aodv.ActiveRouteTimeout,
		Extensions: r.extensions(f),
	}
	r.send(f.Path[place-1], 1, m.Marshal(), counter)
}

// survey sends an unasked reply along the path by which packets are arriving. It tells the relays
// who overhears whom by now, and the source what its path costs.
func (r *Router) survey(trail pathmsg.Trail, pinned bool) {
	f, now := r.flowOf(trail), r.host.Now()
	if f == nil || trail.Hops() < 2 {
		return
	}
	if f.surveyAfter--; now < f.surveyAt || f.surveyAfter > 0 {
		return
	}
	f.surveyAt, f.surveyAfter = now.Add(r.options.SurveyInterval), r.options.SurveyPackets
	path := trail.From(0)
	fields := pathmsg.Fields{Path: path, Intelligence: r.intelligence(path)}
	r.sendReply(fields, "path.surveys")
	if !pinned {
		r.offerShortcut(fields)
	}
}

// offerShortcut sends a second reply, which leaves out relays before this node, if it has a link to an
// earlier node that takes fewer transmissions than their hops would at best. AODV shortens its routes
// through HELLOs and other nodes' requests, which tell this router nothing of its own paths.
func (r *Router) offerShortcut(f pathmsg.Fields) {
	if !r.options.Shortcuts {
		return
	}
	place, from, most := slices.Index(f.Path, r.self), -1, 0.0
	for earlier, node := range f.Path[:place-1] {
		if saved := float64(place-earlier) - r.etx(node); saved > most && r.layer.Links().Probed(node) && !r.absences.Gone(node) {
			from, most = earlier, saved
		}
	}
	if from >= 0 {
		f.Path = slices.Concat(f.Path[:from+1], f.Path[place:])
		r.sendReply(f, "path.shortcuts")
	}
}

// receiveReply adds this node's hop to a reply and passes it on (step 4), unless this is the source.
func (r *Router) receiveReply(f pathmsg.Fields) {
	place := slices.Index(f.Path, r.self)
	if place == 0 {
		r.offered(slices.Clone(f.Path), f.Sums)
		return
	}
	now := r.host.Now()
	until := now.Add(time.Duration(r.options.SurveyLifetime * float64(r.options.SurveyInterval)))
	for _, h := range f.Hearing {
		r.hearing.Put(h.Listener, h.Speakers, now, until)
	}
	f.Sums = f.Sums.Plus(r.metric.Hop(r.hop(f.Path, f.Intelligence)))
	if !slices.ContainsFunc(f.Intelligence, func(o pathmsg.Overheard) bool { return o.Listener == r.self }) {
		f.Intelligence = append(f.Intelligence, r.intelligence(f.Path[:place+1])...) // a survey had no request
	}
	r.sendReply(f, "path.rrep_forwarded")
	if r.relays(f.Path) {
		r.offerShortcut(f)
	}
}

// hop gathers what the metric needs to know of this node's hop of a path.
func (r *Router) hop(path pathmsg.Path, intelligence []pathmsg.Overheard) parts.Hop {
	place := slices.Index(path, r.self)
	c, next := r.crossing(), path[place+1]
	fresh := c.propose(path, intelligence)
	h := parts.Hop{Neighbour: next, Source: place == 0, ETX: r.etx(next), MIQ: r.layer.MIQ(c.mq()), Rate: r.rateTo(next)}
	for _, partner := range c.partners(fresh) {
		h.Partners = append(h.Partners, r.etx(c.flows[partner].ahead[0]))
	}
	return h
}
