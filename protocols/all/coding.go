package all

import (
	_ "meshemu/protocols/internal/cope" // registers "cope"
)
