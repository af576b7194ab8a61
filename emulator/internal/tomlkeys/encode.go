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
		case unmet, slices.Contains(e.omit, join(path, f.name)), t.Kind() == reflect.Slice && f.value.Len() == 0:
		case strings.HasSuffix(f.tag.Get("toml"), ",omitzero") && f.value.IsZero():
		case isTable(t), isTableList(t):
			tables = append(tables, f)
		default:
			fmt.Fprintf(e, "%s = ", join("", f.name))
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

func (e *encoder) value(v reflect.Value) {
	switch {
	case isCustom(v.Type()):
		e.library(v.Interface())
	case v.Type() == durationType:
		e.library(FormatTime(time.Duration(v.Int())))
	case v.Kind() == reflect.Slice:
		e.list(v)
	case v.Kind() == reflect.Float64:
		e.WriteString(FormatFloat(v.Float()))
	case v.Kind() == reflect.Uint64 && v.Uint() > math.MaxInt64:
		e.library(strconv.FormatUint(v.Uint(), 10))
	case v.Kind() == reflect.String:
		e.library(v.String())
	default:
		fmt.Fprintf(e, "%v", v)
	}
}

// library has the TOML library write a string or a toml.Marshaler.
func (e *encoder) library(value any) {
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
		return fmt.Sprintf("%ds", t/time.Second)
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
