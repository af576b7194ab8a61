package all

import (
	_ "meshemu/protocols/internal/clr"  // registers clr and crm
	_ "meshemu/protocols/internal/wctb" // registers wctb
)
