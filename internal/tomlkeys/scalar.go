package tomlkeys

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// setScalar converts a TOML value to the type of target and checks it against the tags.
func setScalar(target reflect.Value, raw any, tag reflect.StructTag) error {
	var value any
	var err error
	switch kind := target.Kind(); {
	case target.Type() == durationType:
		value, err = bounded(raw, tag, duration)
	case kind == reflect.Int:
		value, err = bounded(raw, tag, Int)
	case kind == reflect.Uint64:
		value, err = bounded(raw, tag, unsigned)
	case kind == reflect.Float64:
		value, err = bounded(raw, tag, Float)
	case kind == reflect.Bool:
		value, err = boolean(raw)
	case kind == reflect.String:
		value, err = text(raw, strings.Fields(tag.Get("oneof")))
	default:
		panic(fmt.Sprintf("tomlkeys: a key cannot be of type %v", target.Type()))
	}
	if err == nil {
		target.Set(reflect.ValueOf(value).Convert(target.Type()))
	}
	return err
}

// bounded converts a value, and the bounds in its tags in the same way.
func bounded[T cmp.Ordered](raw any, tag reflect.StructTag, convert func(any) (T, error)) (T, error) {
	value, err := convert(raw)
	if err != nil {
		return value, err
	}
	rules := make([][2]string, 0, 3)
	within := true
	for _, rule := range []struct {
		tag, words string
		holds      func(bound T) bool
	}{
		{"above", "above ", func(bound T) bool { return value > bound }},
		{"min", "at least ", func(bound T) bool { return value >= bound }},
		{"max", "at most ", func(bound T) bool { return value <= bound }},
	} {
		written, ok := tag.Lookup(rule.tag)
		if !ok {
			continue
		}
		bound, err := convert(written)
		if err != nil {
			panic(fmt.Sprintf("tomlkeys: the tag %s:%q %v", rule.tag, written, err))
		}
		within = within && rule.holds(bound)
		rules = append(rules, [2]string{rule.words, written})
	}
	if !within {
		var phrases []string
		for _, rule := range rules {
			phrases = append(phrases, rule[0]+rule[1])
		}
		return value, fmt.Errorf("must be %s, not %s", strings.Join(phrases, " and "), Describe(raw))
	}
	return value, nil
}

// Float converts a TOML number, which may be in quotes, and refuses NaN and infinity.
func Float(raw any) (float64, error) {
	value := math.NaN()
	switch raw := raw.(type) {
	case int64:
		value = float64(raw)
	case float64:
		value = raw
	case string:
		if parsed, err := strconv.ParseFloat(strings.TrimSpace(raw), 64); err == nil {
			value = parsed
		}
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("must be a number, not %s", Describe(raw))
	}
	return value, nil
}

// maxExact is the greatest whole number that a float64 is sure to hold as it was written.
const maxExact = 1<<53 - 1

// Int converts a TOML number that has no fraction.
func Int(raw any) (int, error) {
	value, err := Float(raw)
	switch {
	case err != nil || value != math.Trunc(value):
		return 0, fmt.Errorf("must be a whole number, not %s", Describe(raw))
	case math.Abs(value) > min(maxExact, math.MaxInt):
		return 0, fmt.Errorf("%s is out of range", Describe(raw))
	}
	return int(value), nil
}

// unsigned needs a string for the upper half of its range, which TOML integers do not reach.
func unsigned(raw any) (uint64, error) {
	if value, err := strconv.ParseUint(fmt.Sprint(raw), 10, 64); err == nil {
		return value, nil
	}
	if value, err := Int(raw); err == nil && value >= 0 {
		return uint64(value), nil
	}
	return 0, fmt.Errorf("must be a whole number from 0 to %d, not %s", uint64(math.MaxUint64), Describe(raw))
}

var timeUnits = strings.NewReplacer(" ", "", "\u00a0", "",
	"seconds", "s", "second", "s", "secs", "s", "sec", "s",
	"minutes", "m", "minute", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h")

func duration(raw any) (time.Duration, error) {
	if written, ok := raw.(string); ok {
		if value, err := time.ParseDuration(written); err == nil {
			return value, nil
		}
		if value, err := time.ParseDuration(timeUnits.Replace(strings.ToLower(written))); err == nil {
			return value, nil
		}
	}
	seconds, err := Float(raw)
	if err != nil {
		return 0, fmt.Errorf(`must be a time, such as "1.5s", "20ms", "2m" or a number of seconds, not %s`, Describe(raw))
	}
	nanoseconds := math.Round(seconds * float64(time.Second))
	if math.Abs(nanoseconds) >= math.MaxInt64 {
		return 0, fmt.Errorf("%s seconds is out of range", Describe(raw))
	}
	return time.Duration(nanoseconds), nil
}

func boolean(raw any) (bool, error) {
	switch strings.ToLower(fmt.Sprint(raw)) {
	case "true":
		return true, nil
	case "false":
		return false, nil
	}
	return false, fmt.Errorf("must be true or false, not %s", Describe(raw))
}

func text(raw any, choices []string) (string, error) {
	value, ok := raw.(string)
	switch {
	case ok && len(choices) == 0:
		return value, nil
	case ok:
		return Choose(value, choices)
	case len(choices) > 0:
		return "", fmt.Errorf("must be %s, not %s", OneOf(choices), Describe(raw))
	}
	return "", fmt.Errorf("must be text in quotes, not %s", Describe(raw))
}

// Choose returns the choice that value spells, in any letter case, or an error that suggests one.
func Choose(value string, choices []string) (string, error) {
	spells := func(choice string) bool { return strings.EqualFold(choice, strings.TrimSpace(value)) }
	if i := slices.IndexFunc(choices, spells); i >= 0 {
		return choices[i], nil
	}
	if guess, likely := nearest(value, choices); likely {
		return "", fmt.Errorf("must be %s, not %s; did you mean %q?", OneOf(choices), quote(value), guess)
	}
	return "", fmt.Errorf("must be %s, not %s", OneOf(choices), quote(value))
}
