package scenario

import (
	"slices"
	"strings"

	"meshemu/emulator/internal/tomlkeys"
)

// applySets lays --set arguments over the file. A key such as flow.pps goes to every flow, listed
// or drawn, and starts the first flow if there is none. The same holds for events.
func applySets(doc *tomlkeys.Document, sets []string) {
	drawsFlows := doc.Has("traffic.flows") || slices.ContainsFunc(sets, func(arg string) bool {
		return tomlkeys.SetKey(arg) == "traffic.flows"
	})
	for _, arg := range sets {
		path := tomlkeys.SetKey(arg)
		table, key, _ := strings.Cut(path, ".")
		forEvery := (table == "flow" || table == "event") && key != "" && !strings.Contains(key, ".") &&
			strings.Trim(key, "-0123456789") != ""
		forDrawn := forEvery && table == "flow" && drawsFlows
		switch {
		case !forEvery || doc.Has(table+".0"):
			doc.Set(path, arg)
			if forDrawn && key != "flows" && slices.Contains(tomlkeys.Keys(&Traffic{}), key) {
				doc.Set("traffic."+key, arg)
			}
		case forDrawn:
			doc.Set("traffic."+key, arg)
		default:
			doc.Set(table+".0."+key, arg)
		}
	}
}
