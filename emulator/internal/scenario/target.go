package scenario

import (
	"fmt"
	"slices"
	"strings"

	"meshemu/internal/tomlkeys"
)

// AnyGateway stands for a node's number in a flow to "gateway".
const AnyGateway = -1

const gatewayWord = "gateway"

// Target is where a flow goes: to Node, or to every member of Group if that is not nil.
type Target struct {
	Node  int
	Group []int
}

// Receivers lists the node or the members.
func (t Target) Receivers() []int {
	if t.Group != nil {
		return t.Group
	}
	return []int{t.Node}
}

// Value returns the target as a scenario writes it: a number, a list or "gateway".
func (t Target) Value() any {
	switch {
	case t.Group != nil:
		return t.Group
	case t.Node == AnyGateway:
		return gatewayWord
	}
	return t.Node
}

// UnmarshalTOML reads a number, a list of numbers or "gateway".
func (t *Target) UnmarshalTOML(raw any) error {
	if word, ok := raw.(string); ok && strings.EqualFold(strings.TrimSpace(word), gatewayWord) {
		*t = Target{Node: AnyGateway}
		return nil
	}
	items, isGroup := raw.([]any)
	if !isGroup {
		items = []any{raw}
	}
	if len(items) == 0 || len(items) > maxNodes {
		return fmt.Errorf("a group has from 1 to %d members, not %d", maxNodes, len(items))
	}
	nodes := make([]int, len(items))
	for i, item := range items {
		var err error
		if nodes[i], err = tomlkeys.Int(item); err != nil || nodes[i] < 0 {
			return fmt.Errorf(`must be a node's number, a list of them or "gateway", not %s`, tomlkeys.Describe(item))
		}
		if slices.Contains(nodes[:i], nodes[i]) {
			return fmt.Errorf("the group has node %d twice", nodes[i])
		}
	}
	if *t = (Target{Node: nodes[0]}); isGroup {
		*t = Target{Group: nodes}
	}
	return nil
}

// MarshalTOML writes what UnmarshalTOML reads.
func (t Target) MarshalTOML() ([]byte, error) {
	if word, ok := t.Value().(string); ok {
		return fmt.Appendf(nil, "%q", word), nil
	}
	return []byte(strings.ReplaceAll(fmt.Sprint(t.Value()), " ", ", ")), nil
}
