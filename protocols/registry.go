package protocols

import (
	"fmt"
	"slices"
	"strings"

	"meshemu/protocols/wire"
)

// Spec describes a protocol to the emulator.
type Spec struct {
	// Name is the value of protocol.name, and the name of the scenario table with its own keys.
	Name string
	// New makes the protocol for one node. It must not call the host before Start.
	New func(host Host, config Config) Protocol
	// Options returns a pointer to a struct of default values, or is nil if there are no keys.
	// Fields are bool, int, float64, string or time.Duration, named by a `toml` tag, and may be
	// bounded by inclusive `min` and `max` tags, or for strings by `oneof:"a b c"`.
	Options func() any
	// Dissector is Lua source for Wireshark that shows this protocol's own frames, or is empty.
	// All protocols' sources are joined into one script, each in a block of its own.
	Dissector string
}

// Config is what a node's operator would configure. It says nothing of the topology.
type Config struct {
	Self wire.Node
	// Queue bounds the data packets that wait for the radio.
	Queue int
	// BitRate is the radio's data rate in bit/s.
	BitRate int
	// Flows are those that start or end at this node, or are pinned to a path through it.
	Flows []Flow
	// Options holds the options of every registered protocol by name, since one protocol may be
	// built on another. They are shared between nodes and must not be changed.
	Options map[string]any
}

// Flow is a stream of packets whose wire.PacketID has this flow's ID.
type Flow struct {
	ID       int
	From, To wire.Node
	// Path is the pinned route from From to To, both included, or nil if the protocol chooses.
	Path []wire.Node
}

var specs []Spec // sorted by name

// Register makes a protocol available to scenarios. Call it from an init function.
// It panics if the name is taken.
func Register(spec Spec) {
	i, taken := find(spec.Name)
	if taken {
		panic(fmt.Sprintf("protocols: %q is registered twice", spec.Name))
	}
	specs = slices.Insert(specs, i, spec)
}

// Lookup returns the protocol with this name.
func Lookup(name string) (Spec, bool) {
	if i, ok := find(name); ok {
		return specs[i], true
	}
	return Spec{}, false
}

// Registered lists all protocols in order of name.
func Registered() []Spec { return slices.Clone(specs) }

func find(name string) (int, bool) {
	return slices.BinarySearchFunc(specs, name, func(s Spec, name string) int {
		return strings.Compare(s.Name, name)
	})
}
