package ns3

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"time"

	"meshemu/channel"
)

// kind is the type of a record. scripts/ns3/src/records.h has the layout and the meanings.
type kind uint8

const (
	kindConfig kind = iota + 1
	kindSend
	kindPower
	kindLoss
	kindMove
	kindPromise
	kindRelay
	kindAdvance
	kindStart
	kindStop
	kindReady
	kindHeard
	kindStatus
	kindAir
	kindReached
	kindExpected
	kindWaiting
	kindObeyed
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

func lossRecord(loss channel.Loss) record {
	body := binary.NativeEndian.AppendUint64(nil, math.Float64bits(loss.DB))
	return record{kind: kindLoss, node: loss.A, at: loss.At, body: binary.NativeEndian.AppendUint64(body, uint64(loss.B))}
}

func moveRecord(move channel.Move) record {
	r := record{kind: kindMove, node: move.Node, at: move.At}
	for _, coordinate := range []float64{move.X, move.Y, move.Z} {
		r.body = binary.NativeEndian.AppendUint64(r.body, math.Float64bits(coordinate))
	}
	return r
}

// transmission reads a record of kindAir.
func (r *record) transmission() channel.Transmission {
	const infoLen = 20
	b, order := r.body, binary.NativeEndian
	formats := [...]channel.Standard{"", channel.Dot11n, channel.Dot11ac, channel.Dot11ax, ""}
	return channel.Transmission{
		At: r.at, Node: r.node, MPDU: b[infoLen:],
		Rate: 1000 * int(order.Uint32(b)), Aggregate: int(order.Uint32(b[4:])), Megahertz: int(order.Uint16(b[8:])),
		Width: int(order.Uint16(b[10:])), Guard: time.Duration(order.Uint16(b[12:])),
		Format: formats[min(int(b[14]), len(formats)-1)], MCS: int(b[15]), Streams: int(b[16]), LDPC: b[17] != 0, Last: b[18] != 0,
	}
}
