package codemsg

import (
	"encoding/binary"

	"meshemu/protocols/wire"
)

// Reader takes big-endian fields off the front of a message. After a fault it returns zeros, so
// that a parser need only look at the error once.
type Reader struct {
	Rest []byte
	err  error
}

// Bytes returns the next n bytes, which it shares with the message.
func (r *Reader) Bytes(n int) []byte {
	if len(r.Rest) < n {
		r.Rest, r.err = nil, BadLength
		return make([]byte, n)
	}
	b := r.Rest[:n:n]
	r.Rest = r.Rest[n:]
	return b
}

// Uint8 reads one byte.
func (r *Reader) Uint8() uint8 { return r.Bytes(1)[0] }

// Uint16 reads two bytes.
func (r *Reader) Uint16() uint16 { return binary.BigEndian.Uint16(r.Bytes(2)) }

// Uint32 reads four bytes.
func (r *Reader) Uint32() uint32 { return binary.BigEndian.Uint32(r.Bytes(4)) }

func (r *Reader) id() wire.PacketID { return wire.PacketID(binary.BigEndian.Uint64(r.Bytes(8))) }

// Node reads a node's number, and returns its address.
func (r *Reader) Node() wire.Addr { return r.check(wire.Node(r.Uint16()).Addr()) }

func (r *Reader) check(addr wire.Addr) wire.Addr {
	if _, ok := addr.Node(); !ok {
		r.err = BadAddress
	}
	return addr
}

// Close returns the fault, if there was one or if bytes are left over.
func (r *Reader) Close() error {
	if r.err == nil && len(r.Rest) > 0 {
		return BadLength
	}
	return r.err
}

// AppendNode appends the number of the node that has an address.
func AppendNode(b []byte, addr wire.Addr) []byte {
	node, _ := addr.Node()
	return binary.BigEndian.AppendUint16(b, uint16(node))
}
