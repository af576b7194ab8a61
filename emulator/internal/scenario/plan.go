package scenario

import (
	"slices"

	"meshemu/emulator/internal/textfile"
	"meshemu/emulator/internal/tomlkeys"
	"meshemu/protocols"
)

// Planners lists the names of the protocols that have a planner.
func Planners() (names []string) {
	for _, spec := range protocols.Registered() {
		if spec.Plan != nil {
			names = append(names, spec.Name)
		}
	}
	return names
}

// LoadPlan is Load, except that a scenario which names no protocol, and has the table of just one
// planner, is for that planner.
func LoadPlan(path string, sets []string) (*Scenario, error) {
	text, err := textfile.Read(path, maxFileSize)
	if err != nil {
		return nil, &Error{Problems: []tomlkeys.Problem{{Source: path, Message: err.Error()}}}
	}
	doc, err := tomlkeys.Parse(path, text)
	if err != nil {
		return nil, err
	}
	applySets(doc, sets)
	if name, ok := impliedPlanner(doc); ok {
		sets = append([]string{"protocol.name=" + name}, sets...)
	}
	return Parse(path, text, sets)
}

func impliedPlanner(doc *tomlkeys.Document) (name string, ok bool) {
	tables := slices.DeleteFunc(Planners(), func(name string) bool { return !doc.Has(name) })
	if doc.Has("protocol.name") || len(tables) != 1 {
		return "", false
	}
	return tables[0], true
}

// HasDistances reports whether Positions are real, and not just a picture of a topology of links.
func (s *Scenario) HasDistances() bool { return s.Topology.Kind != linksKind }
