package ns3

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"
	"time"
)

// kind is the type of a record. scripts/ns3/src/records.h has the layout and the meanings.
type kind uint8

const (
	kindConfig kind = iota + 1
	kindSend
	kindPower
	kindMailbox
	kindAdvance
	kindStart
	kindReady
	kindHeard
	kindStatus
	kindAir
	kindReached
)

const headerLen = 16

type record struct {
	kind kind
	flag uint8
	node int
	at   time.Duration
	body []byte
}

func (r record) appendTo(b []byte) []byte {
	b = binary.NativeEndian.AppendUint32(b, uint32(len(r.body)))
	b = append(b, byte(r.kind), r.flag)
	b = binary.NativeEndian.AppendUint16(b, uint16(r.node))
	b = binary.NativeEndian.AppendUint64(b, uint64(r.at))
	return append(b, r.body...)
}

// readRecord reads the next record into r, whose body it reuses.
func readRecord(in *bufio.Reader, r *record) error {
	header, err := in.Peek(headerLen)
	if err != nil {
		return err
	}
	length := int(binary.NativeEndian.Uint32(header))
	r.kind, r.flag = kind(header[4]), header[5]
	r.node = int(binary.NativeEndian.Uint16(header[6:]))
	r.at = time.Duration(binary.NativeEndian.Uint64(header[8:]))
	r.body = slices.Grow(r.body[:0], length)[:length]
	_, _ = in.Discard(headerLen) // it has been peeked at
	_, err = io.ReadFull(in, r.body)
	return err
}
