package channel

// Standard is an 802.11 physical layer.
type Standard string

// The standards, by their names in a scenario.
const (
	Dot11a Standard = "802.11a"
	Dot11b Standard = "802.11b"
	Dot11g Standard = "802.11g"
)

// Rates lists the standard's bit rates in bit/s, lowest first, or nothing for an unknown standard.
// 802.11g has its OFDM rates only.
func (s Standard) Rates() []int {
	switch s {
	case Dot11b:
		return []int{1e6, 2e6, 5.5e6, 11e6}
	case Dot11a, Dot11g:
		return []int{6e6, 9e6, 12e6, 18e6, 24e6, 36e6, 48e6, 54e6}
	}
	return nil
}

// Propagation is how mean power falls with distance.
type Propagation string

// The propagation models, by their names in a scenario.
const (
	TwoRay      Propagation = "two-ray"
	FreeSpace   Propagation = "free-space"
	LogDistance Propagation = "log-distance"
)

// Radio is the radio that every node has.
type Radio struct {
	Standard Standard
	// Rate is for unicast data and BasicRate for broadcasts and RTS, in bit/s.
	Rate, BasicRate int
	// Frames decode within Range, and hold the medium busy and interfere within SenseRange.
	Range, SenseRange float64
	// RTS puts an RTS/CTS exchange before every unicast.
	RTS         bool
	Propagation Propagation
	// Exponent is the path-loss exponent of LogDistance.
	Exponent float64
	// FadingM is the shape of Nakagami fading, drawn anew for each frame and receiver.
	// 0 is no fading and 1 is Rayleigh fading.
	FadingM float64
}
