package all

import (
	_ "meshemu/protocols/internal/antqos" // registers "antqos"
)
