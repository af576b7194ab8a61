package tomlkeys

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
)

var (
	durationType    = reflect.TypeFor[time.Duration]()
	unmarshalerType = reflect.TypeFor[toml.Unmarshaler]()
)

// field is one key of a table.
type field struct {
	name  string
	value reflect.Value
	tag   reflect.StructTag
}

// fieldsOf lists the keys of a struct in order of declaration.
func fieldsOf(table reflect.Value) []field {
	fields := make([]field, 0, table.NumField())
	for declared, value := range table.Fields() {
		switch name, _, _ := strings.Cut(declared.Tag.Get("toml"), ","); name {
		case "", "-":
		case "*":
			tables := value.Interface().(map[string]any)
			for _, name := range slices.Sorted(maps.Keys(tables)) {
				fields = append(fields, field{name: name, value: reflect.ValueOf(tables[name]).Elem()})
			}
		default:
			fields = append(fields, field{name, value, declared.Tag})
		}
	}
	return fields
}

func find(fields []field, name string) (field, bool) {
	if i := slices.IndexFunc(fields, func(f field) bool { return f.name == name }); i >= 0 {
		return fields[i], true
	}
	return field{}, false
}

// condition is a `when` tag: the key that it depends on, that key's value, and those that will do.
type condition struct {
	key, value string
	wanted     []string
}

// unmet returns the condition that keeps a key from applying, if there is one.
func (f field) unmet(siblings []field) (condition, bool) {
	key, wanted, conditional := strings.Cut(f.tag.Get("when"), "=")
	if !conditional {
		return condition{}, false
	}
	selector, _ := find(siblings, key)
	c := condition{key, selector.value.String(), strings.Fields(wanted)}
	return c, !slices.Contains(c.wanted, c.value)
}

func isCustom(t reflect.Type) bool { return reflect.PointerTo(t).Implements(unmarshalerType) }

func isTable(t reflect.Type) bool { return t.Kind() == reflect.Struct && !isCustom(t) }

func isTableList(t reflect.Type) bool { return t.Kind() == reflect.Slice && isTable(t.Elem()) }

// Keys lists the path of every key of a pointer to a struct, without the numbers of list elements.
func Keys(target any) []string { return keysOf(reflect.ValueOf(target).Elem(), "") }

func keysOf(table reflect.Value, path string) []string {
	var keys []string
	for _, f := range fieldsOf(table) {
		switch t, path := f.value.Type(), join(path, f.name); {
		case isTable(t):
			keys = append(keys, keysOf(f.value, path)...)
		case isTableList(t):
			keys = append(keys, keysOf(reflect.New(t.Elem()).Elem(), path)...)
		default:
			keys = append(keys, path)
		}
	}
	return keys
}
