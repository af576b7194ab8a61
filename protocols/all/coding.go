package all

import (
	_ "meshemu/protocols/internal/claodv" // registers "claodv"
	_ "meshemu/protocols/internal/cope"   // registers "cope"
	_ "meshemu/protocols/internal/dcar"   // registers "dcar"
	_ "meshemu/protocols/internal/ilcar"  // registers "ilcar"
)
