package all

import (
	_ "meshemu/protocols/internal/rfaccess" // registers "rfaccess"
)
