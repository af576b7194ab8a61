package textfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDecodeGivesTheSameTextHoweverItIsSaved(t *testing.T) {
	for name, saved := range map[string]string{
		"plain":             "a\né\n",
		"marked":            "\xef\xbb\xbfa\né\n",
		"CRLF":              "a\r\né\r\n",
		"CR":                "a\ré\r",
		"DOS end":           "a\r\né\r\n\x1a",
		"UTF-16LE":          "\xff\xfea\x00\r\x00\n\x00\xe9\x00\n\x00",
		"UTF-16BE":          "\xfe\xff\x00a\x00\n\x00\xe9\x00\n",
		"UTF-16LE, no mark": "a\x00\n\x00\xe9\x00\n\x00",
		"UTF-16BE, no mark": "\x00a\x00\n\x00\xe9\x00\n",
		"UTF-32LE":          "\xff\xfe\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00",
	} {
		if got, err := Decode([]byte(saved)); got != "a\né\n" || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestDecodeNamesTheLineThatIsNotText(t *testing.T) {
	for _, saved := range []string{"a\r\n\xe9\r\n", "a\nb\x00\n"} {
		_, err := Decode([]byte(saved))
		if got, ok := errors.AsType[*EncodingError](err); !ok || got.Line != 2 {
			t.Errorf("%q: got %#v, want an error on line 2", saved, err)
		}
	}
}

func TestRead(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "four")
	if err := os.WriteFile(path, []byte("1234"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(path, 4); string(got) != "1234" || err != nil {
		t.Errorf("at the limit: got %q, %v", got, err)
	}
	for path, want := range map[string]string{path: "larger than the limit", dir: "is a directory", path + "x": "no such file"} {
		if _, err := Read(path, 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}
