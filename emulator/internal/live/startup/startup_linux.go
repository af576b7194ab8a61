package startup

import "meshemu/internal/memory"

// A node's memory would otherwise peak while gopacket fills 6 MB of tables, on top of all the pages that
// other libraries have touched as they started. gopacket starts after package net, and this package before it.
// Any other process would rather start soon than stay small.
func init() {
	if IsNode() {
		memory.ReleaseStartup()
	} else {
		memory.HurryStartup()
	}
}
