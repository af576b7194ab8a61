package emulator

import "runtime/debug"

// version is set by the Makefile.
var version string

// Version is the version of meshemu, as results record it.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
