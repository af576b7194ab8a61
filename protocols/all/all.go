// Package all registers every protocol of the project. Import it for that effect alone.
package all

import (
	_ "meshemu/protocols/internal/aodv" // registers "aodv"
)
