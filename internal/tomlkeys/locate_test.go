package tomlkeys

import "testing"

func TestLocate(t *testing.T) {
	const text = `# [not] = "a table"
text = """
fake = 1 \""" ""
[[list]]"""""
literal = 'c:\'
when = 1979-05-27 07:32:00.5
a . "b.c" . 'd' = 1.5
grid = [ # ]
  [1, 2.5],

  [3,
   "]"],
]
inline = [{ x = 1 },
  { x = 2, y.z = [
    0] }]
[[list]]
x = 1
[[ list ]]
x = 2
[[list.inner]]
[[list.inner]]
y = 3
[list.table]
z = 4`
	if _, problem := parseTOML(text); problem != nil {
		t.Fatal(problem)
	}
	lines := locate(text)
	for path, want := range map[string]int{
		"not": 0, "fake": 0, "text": 2, "literal": 5, "when": 6, `a."b.c".d`: 7,
		"grid": 8, "grid.0.1": 9, "grid.0.2": 0, "grid.1": 11, "grid.1.1": 12,
		"inline.0.x": 14, "inline.1.x": 15, "inline.1.y.z.0": 16,
		"list.0": 17, "list.0.x": 18, "list.1.x": 20, "list.1.inner.1.y": 23, "list.1.table.z": 25,
	} {
		if lines[path] != want {
			t.Errorf("%s is on line %d, want %d", path, lines[path], want)
		}
	}
}
