package all

import (
	_ "meshemu/protocols/internal/sandpile" // registers "sandpile"
)
