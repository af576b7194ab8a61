package tomlkeys

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

func (d decoder) unknownKey(table, name string, fields []field) {
	path := join(table, name)
	var names, elsewhere []string
	for _, f := range fields {
		names = append(names, f.name)
	}
	for _, key := range d.known() {
		if key == name {
			d.Errorf(path, "unknown key; %s belongs at the top of the file, before any [table]", name)
			return
		}
		if strings.HasSuffix(key, "."+name) {
			elsewhere = append(elsewhere, key)
		}
	}
	switch guess, likely := nearest(name, names); {
	case len(elsewhere) > 0 && likely:
		d.Errorf(path, "unknown key; did you mean %q, or %s in another table?", guess, OneOf(elsewhere))
	case len(elsewhere) > 0:
		d.Errorf(path, "unknown key; it belongs in another table, as %s", OneOf(elsewhere))
	case likely:
		d.Errorf(path, "unknown key; did you mean %q?", guess)
	case len(names) == 0:
		d.Errorf(path, "unknown key; this table has none")
	default:
		d.Errorf(path, "unknown key; the nearest is %q, of %s", guess, strings.Join(names, ", "))
	}
}

// nearest returns the choice that is fewest edits from a word, and whether it is a likely slip.
func nearest(word string, choices []string) (best string, likely bool) {
	word = strings.ToLower(clip(word, 64))
	least := math.MaxInt
	for _, choice := range choices {
		if edits := levenshtein.ComputeDistance(word, strings.ToLower(choice)); edits < least {
			best, least = choice, edits
		}
	}
	return best, least <= max(2, len(word)/3) && least < len(best)
}

// OneOf lists alternatives for a message: "a", "b" or "c".
func OneOf(choices []string) string {
	var list strings.Builder
	for i, choice := range choices {
		if i > 0 && i == len(choices)-1 {
			list.WriteString(" or ")
		} else if i > 0 {
			list.WriteString(", ")
		}
		list.WriteString(strconv.Quote(choice))
	}
	return list.String()
}

// Describe shows a TOML value in a message.
func Describe(raw any) string {
	switch raw := raw.(type) {
	case string:
		return quote(raw)
	case []any:
		return fmt.Sprintf("a list of %d", len(raw))
	case map[string]any:
		return "a table"
	case int64, float64, bool:
		return fmt.Sprint(raw)
	}
	return "a date or time of day"
}

func quote(s string) string { return strconv.Quote(clip(s, 40)) }
