package dcf

import "meshemu/internal/prefetch"

// prefetchSender prepares for a frame that a station has been given.
func (a *air) prefetchSender(node int) {
	prefetch.Value(&a.stations[node])
	prefetch.Value(&a.space.paths[node])
}

// prefetchPaths follows it, and prepares for prefetchHearers.
func (a *air) prefetchPaths(node int) {
	prefetch.Slice(a.space.paths[node].near)
	prefetch.Slice(a.space.paths[node].mean)
}

// prefetchHearers prepares for the arrival of a station's frame.
func (a *air) prefetchHearers(node int) {
	prefetch.Each(a.space.legs, a.space.paths[node].near)
	prefetch.Each(a.stations, a.space.paths[node].near)
}
