package importer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"meshemu/channel"
	"meshemu/emulator/internal/layout"
)

// Topology is a network given by places or by links.
type Topology struct {
	File
	Nodes int
	// Names has the file's name of each node, or is nil if those are the nodes' numbers.
	Names []string
	// Just one of Points and Links is nil.
	Points []layout.Point
	Links  []channel.Link
	// HasCosts says that the links have NetJSON's costs.
	HasCosts bool
}

// ReadTopology reads a table of positions, a NetJSON NetworkGraph or a meshnet-lab graph. cost says
// what NetJSON's costs are: a key of costScales, or empty to go by the file.
func ReadTopology(path, cost string) (*Topology, error) {
	return load(reading{path, "topology " + cost}, maxOtherSize, func(text string) (*Topology, error) {
		return parseTopology(text, cost)
	})
}

func parseTopology(text, cost string) (*Topology, error) {
	switch first := firstStatement(text); {
	case strings.HasPrefix(first, "{"), strings.Contains(text, `"links":`) && !strings.HasPrefix(first, "["):
		return parseGraph(text, cost)
	case strings.HasPrefix(first, "[{"), first == "[":
		return nil, errorAt(0, `is a JSON list; a graph is an object with "links"`)
	case strings.HasPrefix(first, "$"), isTcl(text) && strings.Contains(text, "$"):
		return nil, errorAt(0, "is an ns-2 file; give it as mobility.file if it has places, or as traffic.file")
	}
	return parsePositions(text)
}

// number gives the nodes their numbers, and returns them in the order of names. If all names are
// whole numbers the nodes go in rising order of them, and otherwise in the order of the file.
func (t *Topology) number(names []string) []int {
	t.Nodes = len(names)
	order, values, numeric := make([]int, len(names)), make([]uint64, len(names)), true
	for i, name := range names {
		var err error
		order[i] = i
		values[i], err = strconv.ParseUint(name, 10, 64)
		numeric = numeric && err == nil
	}
	if numeric {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	}
	numbers, renamed := make([]int, len(names)), !numeric
	for n, i := range order {
		numbers[i] = n
		t.Names = append(t.Names, names[i])
		renamed = renamed || values[i] != uint64(n)
	}
	if !renamed {
		t.Names = nil
		return numbers
	}
	t.add(0, "its nodes are numbered anew, from 0 for %s to %d for %s; the run's scenario.toml lists them all",
		quote(t.Names[0]), t.Nodes-1, quote(t.Names[t.Nodes-1]))
	return numbers
}

// canonical writes a name that is a whole number, such as "7.0", in one way.
func canonical(name string) string {
	name = strings.TrimSpace(name)
	if digits, ok := strings.CutSuffix(name, ".0"); ok && digits != "" && strings.Trim(digits, "0123456789") == "" {
		return digits
	}
	return name
}
