package results

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"meshemu/emulator/internal/node"
)

func TestTimelineInPiecesIsTheSameText(t *testing.T) {
	for _, nodes := range []int{0, 1, 3} {
		var line timeline
		line.Marks = map[string][][3]int{"links": {{1, 2, 3}}}
		rows := [][5]int{}
		for n := range nodes {
			line.Positions = append(line.Positions, [][2]float64{{0.5, float64(n)}})
			line.links = append(line.links, slices.Values([]node.LinkUse{{Interval: 7, To: -1, Frames: 300, Coded: 2}, {}}))
			rows = append(rows, [5]int{7, n, -1, 300, 2}, [5]int{1: n})
		}
		whole := line.Timeline
		whole.Links = rows
		var got bytes.Buffer
		want, _ := json.Marshal(whole)
		if err := line.writeJSON(&got); err != nil || !bytes.Equal(got.Bytes(), want) {
			t.Errorf("with %d nodes: %v, %s", nodes, err, &got)
		}
	}
}
