package emulator

import (
	"embed"
	"strings"
)

//go:embed examples/*.toml
var examples embed.FS

// Examples lists the names of the embedded scenarios. The first line of each is a comment that
// says what it shows.
func Examples() []string {
	files, _ := examples.ReadDir("examples")
	var names []string
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file.Name(), ".toml"))
	}
	return names
}

// Example returns the text of an embedded scenario.
func Example(name string) ([]byte, error) {
	text, err := examples.ReadFile("examples/" + strings.TrimSuffix(name, ".toml") + ".toml")
	if err != nil {
		return nil, badInput("there is no example %q; the examples are %s", name, strings.Join(Examples(), ", "))
	}
	return text, nil
}
