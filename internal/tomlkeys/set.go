package tomlkeys

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// override records that an argument replaced or created what is at a path.
type override struct {
	source string
	// leaf is the path of the value that the argument gave.
	leaf string
	// order is greater for later arguments.
	order int
}

// SetKey returns the key of a KEY=VALUE argument.
func SetKey(arg string) string {
	key, _, _ := strings.Cut(arg, "=")
	return strings.TrimSpace(key)
}

// Set gives a path the value of a KEY=VALUE argument; the path is usually SetKey(arg). The value
// is TOML, or else a bare string. In a list, a number picks one element or adds the next, and a
// name goes to every table.
func (d *Document) Set(path, arg string) {
	s := setter{d: d, source: "--set " + clip(arg, 80), order: d.sets}
	d.sets++
	_, text, found := strings.Cut(arg, "=")
	s.text = strings.TrimSpace(text)
	steps := strings.Split(path, ".")
	if !found || s.text == "" || slices.Contains(steps, "") || len(steps) > maxDepth {
		s.fail("must be KEY=VALUE, such as radio.range=300")
		return
	}
	var problem *Problem
	if s.value, problem = parseValue(s.text); problem != nil {
		s.fail("%s", problem.Message)
		return
	}
	s.set(d.root, "", steps)
}

// Overridden reports whether an argument gives a path.
func (d *Document) Overridden(path string) bool {
	_, ok := d.overrideOf(path)
	return ok && d.Has(path)
}

// overrideOf returns the last argument that wrote a path or what holds it.
func (d *Document) overrideOf(path string) (last override, found bool) {
	for ; path != ""; path = parent(path) {
		if by, ok := d.overrides[path]; ok && (!found || by.order > last.order) {
			last, found = by, true
		}
	}
	return last, found
}

func parseValue(text string) (any, *Problem) {
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(whole, 10) == text {
		return whole, nil // spares a sweep the TOML library for each seed
	}
	table, problem := parseTOML("value = " + text)
	switch {
	case problem == nil && len(table) == 1:
		return table["value"], nil
	case problem != nil && strings.ContainsAny(text[:1], `[{"'`):
		return nil, problem
	}
	return text, nil
}

type setter struct {
	d            *Document
	source, text string
	value        any
	order        int
}

func (s *setter) fail(format string, args ...any) {
	s.d.errors.add(Problem{Source: s.source, Message: fmt.Sprintf(format, args...)})
}

// set follows steps down from old, which is at path, and returns what should be there instead.
func (s *setter) set(old any, path string, steps []string) any {
	if len(steps) == 0 {
		s.d.overrides[path] = override{source: s.source, leaf: path, order: s.order}
		return clone(s.value) // so that no two tables share an array
	}
	index, err := strconv.Atoi(steps[0])
	isIndex := err == nil
	if old == nil {
		s.d.overrides[path] = override{source: s.source, order: s.order}
		if old = (map[string]any{}); isIndex {
			old = []any{}
		}
	}
	switch old := old.(type) {
	case map[string]any:
		old[steps[0]] = s.set(old[steps[0]], join(path, steps[0]), steps[1:])
	case []any:
		if isIndex {
			return s.setElement(old, path, index, steps[1:])
		}
		for i := range old {
			old[i] = s.set(old[i], Index(path, i), steps)
		}
	default:
		s.fail("%s is a value, and has no key %s", path, quote(steps[0]))
	}
	return old
}

func (s *setter) setElement(list []any, path string, i int, steps []string) []any {
	if i < 0 || i > len(list) {
		s.fail("there is no %s: the list has %d, counted from 0", Index(path, i), len(list))
		return list
	}
	if i == len(list) {
		list = append(list, nil)
	}
	list[i] = s.set(list[i], Index(path, i), steps)
	return list
}
