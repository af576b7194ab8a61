package importer

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func packed(text string) []byte {
	var data bytes.Buffer
	w := gzip.NewWriter(&data)
	must(w.Write([]byte(text)))
	must(0, w.Close())
	return data.Bytes()
}

func TestDecode(t *testing.T) {
	equal(t, "gzipped UTF-16", must(decode(packed("\xff\xfe1\x00\r\x00\n\x00\x12\x222\x00"), 100)), "1\n-2")
	equal(t, "at the limit", len(must(decode(packed(strings.Repeat("1", 100)), 100))), 100)
	for says, data := range map[string][]byte{
		"unpacks to more": packed(strings.Repeat("1", 101)),
		"cut short":       packed(bonnSample)[:30],
		"spreadsheet":     []byte("PK\x03\x04"),
		"XML":             []byte("<fcd-export>"),
		"empty":           []byte("\r\n"),
		"UTF-8":           []byte("caf\xe9"),
	} {
		if _, err := decode(data, 100); !strings.Contains(fmt.Sprint(err), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}

func TestAFileIsParsedAgainOnlyIfItChanges(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace")
	write := func(text string, stamp time.Time) {
		must(0, os.WriteFile(path, []byte(text), 0o600))
		must(0, os.Chtimes(path, stamp, stamp))
	}
	soon := time.Now().Add(time.Minute)
	write("0 1 1", soon)
	first := must(ReadMovement(path))
	equal(t, "shared", must(ReadMovement(path)) == first, true)
	write("0 2 2", soon)
	equal(t, "a change within one time stamp", must(ReadMovement(path)).Nodes[0].Start.X, 2)
	write("0 3 3", soon.Add(-time.Hour))
	old := must(ReadMovement(path))
	equal(t, "shared once settled", must(ReadMovement(path)) == old, true)
	write("0 4 4", soon.Add(-time.Hour/2))
	equal(t, "a change to a settled file", must(ReadMovement(path)).Nodes[0].Start.X, 4)
}
