package tomlkeys

import "strings"

// The kinds of token besides punctuation, which is its own kind.
const (
	endOfText = 0
	word      = 'w' // a bare key, a string, or a piece of a number or date
)

const punctuation = "[]{}=,.\n"

// maxDepth bounds the nesting of brackets, and the steps of a dotted key.
const maxDepth = 32

// scanner splits TOML into tokens, with no regard to whether it is valid.
type scanner struct {
	rest string
	// The current token.
	kind byte
	text string
	line int
}

func newScanner(text string) *scanner {
	s := &scanner{rest: text, line: 1}
	s.next()
	return s
}

func (s *scanner) next() {
	s.line += strings.Count(s.text, "\n")
	s.rest = strings.TrimLeft(s.rest, " \t")
	if strings.HasPrefix(s.rest, "#") {
		s.rest = s.rest[lengthUntil(s.rest, "\n"):]
	}
	var length int
	switch {
	case s.rest == "":
		s.kind = endOfText
	case strings.IndexByte(punctuation, s.rest[0]) >= 0:
		s.kind, length = s.rest[0], 1
	case s.rest[0] == '"' || s.rest[0] == '\'':
		s.kind, length = word, stringLength(s.rest)
	default:
		s.kind, length = word, lengthUntil(s.rest, punctuation+" \t#\"'")
	}
	s.text, s.rest = s.rest[:length], s.rest[length:]
}

// accept moves past the current token if it is of this kind.
func (s *scanner) accept(kind byte) bool {
	if s.kind != kind {
		return false
	}
	s.next()
	return true
}

func lengthUntil(text, stops string) int {
	if i := strings.IndexAny(text, stops); i >= 0 {
		return i
	}
	return len(text)
}

// stringLength measures the string that text starts with, quotes included.
func stringLength(text string) int {
	quote, closing := text[0], text[:1]
	if len(text) >= 3 && text[1] == quote && text[2] == quote {
		closing = text[:3]
	}
	for i := len(closing); i < len(text); i++ {
		if text[i] == '\\' && quote == '"' {
			i++
		} else if strings.HasPrefix(text[i:], closing) {
			end := i + len(closing)
			for len(closing) == 3 && end < len(text) && text[end] == quote {
				end++ // a multi-line string may end in quotes of its own
			}
			return end
		}
	}
	return len(text)
}

// tooDeep returns the line at which brackets or dotted keys nest beyond reason, or 0. The parser
// recurses on the first and takes quadratic time over the second.
func tooDeep(text string) int {
	brackets, dots := 0, 0
	for s := newScanner(text); s.kind != endOfText; s.next() {
		switch s.kind {
		case '[', '{':
			brackets++
		case ']', '}':
			brackets--
		case '.':
			dots++
		case '=', ',', '\n':
			dots = 0
		}
		if brackets > maxDepth || dots > maxDepth {
			return s.line
		}
	}
	return 0
}
