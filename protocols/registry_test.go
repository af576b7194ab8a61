package protocols

import (
	"slices"
	"testing"
)

func TestRegistryIsSortedAndRefusesARepeatedName(t *testing.T) {
	saved := specs
	t.Cleanup(func() { specs = saved })
	specs = nil
	for _, name := range []string{"b", "c", "a"} {
		Register(Spec{Name: name})
	}
	var names []string
	for _, spec := range Registered() {
		names = append(names, spec.Name)
	}
	if !slices.Equal(names, []string{"a", "b", "c"}) {
		t.Errorf("registered %v", names)
	}
	if spec, ok := Lookup("c"); !ok || spec.Name != "c" {
		t.Errorf("Lookup(c) = %v, %v", spec.Name, ok)
	}
	if _, ok := Lookup("bb"); ok {
		t.Error("found a protocol that was never registered")
	}
	defer func() {
		if recover() == nil {
			t.Error("a name was registered twice")
		}
	}()
	Register(Spec{Name: "b"})
}
