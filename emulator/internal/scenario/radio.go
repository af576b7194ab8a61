package scenario

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"meshemu/channel"
	"meshemu/internal/tomlkeys"
)

// Radio is the [radio] table.
type Radio struct {
	Standard    channel.Standard    `toml:"standard" oneof:"802.11a 802.11b 802.11g"`
	Rate        Rate                `toml:"rate"`
	BasicRate   Rate                `toml:"basic_rate"`
	Range       float64             `toml:"range" min:"0.1" max:"1000000"`
	SenseRange  float64             `toml:"sense_range" min:"0.1" max:"10000000"`
	RTS         bool                `toml:"rts"`
	Propagation channel.Propagation `toml:"propagation" oneof:"two-ray free-space log-distance"`
	Exponent    float64             `toml:"exponent" when:"propagation=log-distance" min:"1" max:"10"`
	Fading      string              `toml:"fading" oneof:"none rayleigh nakagami"`
	FadingM     float64             `toml:"fading_m" when:"fading=nakagami" min:"0.5" max:"1000"`
}

// distanceKeys play no part where links say who hears whom.
var distanceKeys = []string{
	"radio.range", "radio.sense_range", "radio.propagation", "radio.exponent", "radio.fading", "radio.fading_m",
}

func defaultRadio() Radio {
	return Radio{
		Standard: channel.Dot11b, Range: 250, SenseRange: 550,
		Propagation: channel.TwoRay, Exponent: 3, Fading: "none", FadingM: 3,
	}
}

func (r *Radio) check(doc *tomlkeys.Document, hasLinks bool) {
	lowest := Rate(r.Standard.Rates()[0])
	usual := lowest
	if r.Standard == channel.Dot11b {
		usual = 2e6
	}
	r.checkRate(doc, "radio.rate", &r.Rate, usual)
	r.checkRate(doc, "radio.basic_rate", &r.BasicRate, lowest)

	switch {
	case hasLinks:
		r.dropDistanceKeys(doc)
	case !doc.Has("radio.sense_range"):
		r.SenseRange = r.Range * 11 / 5
	case r.SenseRange < r.Range:
		doc.Errorf(doc.Blame("radio.sense_range", "radio.range"),
			"radio.sense_range (%g) must be at least radio.range (%g); %g is usual", r.SenseRange, r.Range, r.Range*11/5)
	}
}

func (r *Radio) checkRate(doc *tomlkeys.Document, path string, rate *Rate, usual Rate) {
	if !doc.Has(path) {
		*rate = usual
	}
	if slices.Contains(r.Standard.Rates(), int(*rate)) {
		return
	}
	var rates []string
	for _, known := range r.Standard.Rates() {
		rates = append(rates, Rate(known).String())
	}
	if blamed := doc.Blame(path, "radio.standard"); blamed != path {
		doc.Errorf(blamed, "%s has no rate of %v, which the file asks for; add --set %s=%v (its rates are %s)",
			r.Standard, *rate, path, usual, strings.Join(rates, ", "))
		return
	}
	doc.Errorf(path, "must be %s under %s, not %v", tomlkeys.OneOf(rates), r.Standard, *rate)
}

func (r *Radio) dropDistanceKeys(doc *tomlkeys.Document) {
	for _, path := range distanceKeys {
		if doc.Has(path) {
			doc.Warnf(path, "is not used, since the topology's links say who hears whom")
		}
	}
	kept := defaultRadio()
	kept.Standard, kept.Rate, kept.BasicRate, kept.RTS = r.Standard, r.Rate, r.BasicRate, r.RTS
	*r = kept
}

func (r *Radio) config() channel.Radio {
	config := channel.Radio{
		Standard: r.Standard, Rate: int(r.Rate), BasicRate: int(r.BasicRate),
		Range: r.Range, SenseRange: r.SenseRange, RTS: r.RTS,
		Propagation: r.Propagation, Exponent: r.Exponent,
	}
	switch r.Fading {
	case "rayleigh":
		config.FadingM = 1
	case "nakagami":
		config.FadingM = r.FadingM
	}
	return config
}

// Rate is a bit rate in bit/s.
type Rate int

func (r Rate) String() string {
	if r < 1e5 {
		return fmt.Sprintf("%dbps", int(r))
	}
	return strconv.FormatFloat(float64(r)/1e6, 'f', -1, 64) + "Mbps"
}

// UnmarshalTOML reads a number of bit/s, or a string such as "5.5Mbps" or "2 Mbit/s".
func (r *Rate) UnmarshalTOML(raw any) error {
	number, scale := raw, 1.0
	if text, ok := raw.(string); ok {
		number, scale = splitRate(text)
	}
	value, err := tomlkeys.Float(number)
	if value *= scale; err != nil || value < 0 || value > math.MaxInt32 {
		return fmt.Errorf(`must be an 802.11 rate, such as "2Mbps" or a number of bit/s, not %s`, tomlkeys.Describe(raw))
	}
	*r = Rate(math.Round(value))
	return nil
}

// MarshalTOML writes the rate with its unit.
func (r Rate) MarshalTOML() ([]byte, error) { return strconv.AppendQuote(nil, r.String()), nil }

func splitRate(text string) (number string, scale float64) {
	number = strings.ToLower(strings.TrimSpace(text))
	for _, unit := range []string{"bps", "bit/s", "b/s", "bit"} {
		number = strings.TrimSuffix(number, unit)
	}
	if number, ok := strings.CutSuffix(number, "m"); ok {
		return number, 1e6
	}
	if number, ok := strings.CutSuffix(number, "k"); ok {
		return number, 1e3
	}
	return number, 1
}
