package protocols

import (
	_ "embed" // for the Lua source
	"fmt"
	"strings"
)

//go:embed dissector.lua
var baseDissector string

// Dissector returns a Lua script for Wireshark that shows the frames of all registered protocols.
// Each Spec.Dissector runs in a block of its own, and can use the table `mesh` that docs/wire.md
// describes.
func Dissector() string {
	var script strings.Builder
	script.WriteString(baseDissector)
	for _, spec := range specs {
		if spec.Dissector != "" {
			fmt.Fprintf(&script, "\ndo -- %s\n%s\nend\n", spec.Name, strings.TrimSpace(spec.Dissector))
		}
	}
	return script.String()
}
