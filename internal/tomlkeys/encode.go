package tomlkeys

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
)

// Encode writes a pointer to a struct as TOML that Decode reads back to the same values. It writes
// every key that applies, but for empty lists and the paths in omit.
func Encode(source any, omit ...string) []byte {
	e := encoder{omit: omit}
	e.Grow(6 << 10)
	e.table("", reflect.ValueOf(source).Elem())
	return e.Bytes()
}

type encoder struct {
	bytes.Buffer
	omit []string
}

func (e *encoder) table(path string, table reflect.Value) {
	fields := fieldsOf(table)
	var tables []field // TOML wants them after the plain keys
	for _, f := range fields {
		t := f.value.Type()
		switch _, unmet := f.unmet(fields); {
		case unmet, e.omits(path, f.name), t.Kind() == reflect.Slice && f.value.Len() == 0:
		case f.omitZero && f.value.IsZero():
		case isTable(t), isTableList(t):
			tables = append(tables, f)
		default:
			e.WriteString(join("", f.name))
			e.WriteString(" = ")
			e.value(f.value)
			e.WriteByte('\n')
		}
	}
	for _, f := range tables {
		path := join(path, f.name)
		if isTable(f.value.Type()) {
			fmt.Fprintf(e, "\n[%s]\n", path)
			e.table(path, f.value)
			continue
		}
		for i := range f.value.Len() {
			fmt.Fprintf(e, "\n[[%s]]\n", path)
			e.table(path, f.value.Index(i))
		}
	}
}

func (e *encoder) omits(table, name string) bool {
	return slices.ContainsFunc(e.omit, func(path string) bool { return strings.HasSuffix(path, name) && path == join(table, name) })
}

func (e *encoder) value(v reflect.Value) {
	switch {
	case isCustom(v.Type()):
		e.custom(v.Interface().(toml.Marshaler))
	case v.Type() == durationType:
		e.text(FormatTime(time.Duration(v.Int())))
	case v.Kind() == reflect.Slice:
		e.list(v)
	case v.Kind() == reflect.Float64:
		e.WriteString(FormatFloat(v.Float()))
	case v.Kind() == reflect.Uint64 && v.Uint() > math.MaxInt64:
		e.text(strconv.FormatUint(v.Uint(), 10))
	case v.Kind() == reflect.String:
		e.text(v.String())
	case v.Kind() == reflect.Int:
		e.Write(strconv.AppendInt(e.AvailableBuffer(), v.Int(), 10))
	default:
		fmt.Fprintf(e, "%v", v)
	}
}

func (e *encoder) custom(value toml.Marshaler) {
	written, err := value.MarshalTOML()
	if err != nil {
		panic(fmt.Sprintf("tomlkeys: cannot write a %T: %v", value, err))
	}
	e.Write(written)
}

// text writes a string. The TOML library is slow, and is asked only if something needs escaping.
func (e *encoder) text(value string) {
	if !strings.ContainsFunc(value, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		e.Write(append(append(append(e.AvailableBuffer(), '"'), value...), '"'))
		return
	}
	line, err := toml.Marshal(map[string]any{"v": value})
	if err != nil {
		panic(fmt.Sprintf("tomlkeys: cannot write a %T: %v", value, err))
	}
	e.Write(line[len("v = ") : len(line)-1])
}

// list writes plain values on one line, and others one to a line.
func (e *encoder) list(list reflect.Value) {
	opening, between, closing := "[", ", ", "]"
	if isCustom(list.Type().Elem()) {
		opening, between, closing = "[\n  ", ",\n  ", ",\n]"
	}
	e.WriteString(opening)
	for i := range list.Len() {
		if i > 0 {
			e.WriteString(between)
		}
		e.value(list.Index(i))
	}
	e.WriteString(closing)
}

// FormatTime writes a time as a file would have it: "90s" rather than "1m30s".
func FormatTime(t time.Duration) string {
	if t%time.Second == 0 {
		return strconv.FormatInt(int64(t/time.Second), 10) + "s"
	}
	return t.String()
}

// FormatFloat writes a finite number as TOML that reads back exactly.
func FormatFloat(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) <= maxExact {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
