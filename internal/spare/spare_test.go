package spare

import (
	"testing"

	"meshemu/protocols"
	"meshemu/protocols/wire"
)

type borrower struct{ protocols.Protocol }

func (b *borrower) Borrow(whole protocols.Protocol, _ *Buffers) bool { return whole == b }

func TestFramesComeBackUntilSomeoneMayKeepThem(t *testing.T) {
	var b Buffers
	comesBack := func(length int) bool {
		frame := protocols.Frame{Bytes: b.Take(length), Packets: b.One(1)}
		b.Done(&frame)
		bytes, ids := b.Take(length), b.One(2)
		if len(bytes) != length || len(ids) != 1 || ids[0] != 2 {
			t.Fatalf("asked for %d bytes and packet 2, and got %d and %v", length, len(bytes), ids)
		}
		return &bytes[0] == &frame.Bytes[0] && &ids[0] == &frame.Packets[0]
	}
	if !b.Lend(&borrower{}) {
		t.Error("a borrower was refused")
	}
	for length := 1; length <= wire.EthernetLen+wire.MTU; length++ {
		if !comesBack(length) {
			t.Fatalf("a frame of %d bytes is not used again", length)
		}
	}
	if b.Lend(struct{ *borrower }{&borrower{}}) || !b.Lend(&borrower{}) || comesBack(100) {
		t.Error("frames are used again beside a protocol that only embeds a borrower")
	}
}
