package scenario

import (
	"time"

	"meshemu/emulator/internal/tomlkeys"
)

// App is an [[app]] table: a real program that runs inside a node, in tap mode.
type App struct {
	Node    int           `toml:"node" min:"0"`
	Start   time.Duration `toml:"start" min:"0s" max:"72h"`
	Command []string      `toml:"command" required:"true" most:"1000"`
}

func (s *Scenario) checkApps(doc *tomlkeys.Document) {
	for i, app := range s.Apps {
		checkNode(doc, tomlkeys.Index("app", i)+".node", app.Node, s.NodeCount())
	}
}
