package aodvmsg

import (
	"encoding/binary"
	"iter"
	"math"
	"slices"
	"time"
)

// ExtensionType says what an extension holds. Wireshark gives meanings of its own to 1 to 3.
type ExtensionType uint8

const (
	// HelloInterval holds the time between the sender's HELLOs (section 9.1).
	HelloInterval ExtensionType = 1
	// firstMandatory and the types above it may not be skipped by a node that does not know them.
	firstMandatory ExtensionType = 128
)

// Extensions is a well-formed run of (type, length, value) fields, as they are on the wire.
// Values come from a Parse function or from With; nil is the empty run.
type Extensions []byte

func parseExtensions(b []byte) (Extensions, error) {
	if len(b) == 0 {
		return nil, nil
	}
	for rest := b; len(rest) > 0; rest = rest[2+int(rest[1]):] {
		if len(rest) < 2 || rest[1] == 0 || len(rest) < 2+int(rest[1]) {
			return nil, errExtension
		}
	}
	return b, nil
}

// With returns a copy of e with a value added. A value too long for one extension becomes a chain
// of the same type, which Value joins again. An empty value adds nothing.
func (e Extensions) With(t ExtensionType, value []byte) Extensions {
	return slices.Clip(e).Append(t, value)
}

// Append is With, but uses any room behind e.
func (e Extensions) Append(t ExtensionType, value []byte) Extensions {
	for len(value) > 0 {
		n := min(len(value), math.MaxUint8)
		e, value = append(append(e, byte(t), byte(n)), value[:n]...), value[n:]
	}
	return e
}

// All lists the extensions in order.
func (e Extensions) All() iter.Seq2[ExtensionType, []byte] {
	return func(yield func(ExtensionType, []byte) bool) {
		for rest := e; len(rest) > 0; {
			end := 2 + int(rest[1])
			if !yield(ExtensionType(rest[0]), rest[2:end:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

// Value returns the values of all extensions of one type, joined, or nil if there is none.
func (e Extensions) Value(want ExtensionType) (value []byte) {
	for t, part := range e.All() {
		if t == want {
			value = append(value, part...)
		}
	}
	return value
}

// Skippable reports whether a node that knows none of the extensions may still use the message.
func (e Extensions) Skippable() bool {
	for t := range e.All() {
		if t >= firstMandatory {
			return false
		}
	}
	return true
}

// WithHelloInterval returns a copy of e that announces the interval, in whole milliseconds.
func (e Extensions) WithHelloInterval(interval time.Duration) Extensions {
	return e.With(HelloInterval, binary.BigEndian.AppendUint32(nil, uint32(interval.Milliseconds())))
}

// HelloInterval returns the interval that the sender announces, if it does.
func (e Extensions) HelloInterval() (time.Duration, bool) {
	value := e.Value(HelloInterval)
	if len(value) != 4 {
		return 0, false
	}
	ms := binary.BigEndian.Uint32(value)
	return time.Duration(ms) * time.Millisecond, ms > 0
}
