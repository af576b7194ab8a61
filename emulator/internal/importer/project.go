package importer

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"meshemu/emulator/internal/layout"
)

// The WGS 84 ellipsoid.
const (
	equatorialRadius    = 6378137.0
	eccentricitySquared = 6.69437999014e-3
)

// maxSpread is how far a node may be from the middle one. There the plane shortens distances by 0.3%.
const maxSpread = 500e3

// project turns longitudes and latitudes into metres east and north, on the plane that touches the
// earth at the node of median latitude. The least coordinates become 0.
func project(degrees []layout.Point, rows []row) ([]layout.Point, error) {
	middle := slices.SortedFunc(slices.Values(degrees), func(a, b layout.Point) int {
		return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X))
	})[len(degrees)/2]
	origin, up := onEarth(middle)
	sin, cos := math.Sincos(middle.X * math.Pi / 180)
	east := r3.Vec{X: -sin, Y: cos}
	north := r3.Cross(up, east)
	points := make([]layout.Point, len(degrees))
	for i, p := range degrees {
		place, _ := onEarth(p)
		offset := r3.Sub(place, origin)
		if far := r3.Norm(offset); far > maxSpread {
			return nil, errorAt(rows[i].line, "latitude %g, longitude %g is %.0f km from the middle of the network, and the limit is %.0f km",
				p.Y, p.X, far/1000, maxSpread/1000)
		}
		points[i] = layout.Point{X: r3.Dot(offset, east), Y: r3.Dot(offset, north)}
	}
	// Rounding to millimetres hides the last bits, in which machines differ.
	corner := layout.Bounds(points).Min
	for i, p := range points {
		points[i] = layout.Point{X: math.Round((p.X-corner.X)*1000) / 1000, Y: math.Round((p.Y-corner.Y)*1000) / 1000}
	}
	return points, nil
}

// onEarth returns a place as seen from the centre of the earth, and the direction that is up there.
func onEarth(degrees layout.Point) (place, up r3.Vec) {
	sinLon, cosLon := math.Sincos(degrees.X * math.Pi / 180)
	sinLat, cosLat := math.Sincos(degrees.Y * math.Pi / 180)
	up = r3.Vec{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat}
	place = r3.Scale(equatorialRadius/math.Sqrt(1-eccentricitySquared*sinLat*sinLat), up)
	place.Z *= 1 - eccentricitySquared
	return place, up
}
