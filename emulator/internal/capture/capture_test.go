package capture

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"
)

func TestWritesWhatGopacketWrites(t *testing.T) {
	dir := t.TempDir()
	file, err := Node(dir, 7)
	if err != nil {
		t.Fatal(err)
	}
	var want bytes.Buffer
	reference := pcapgo.NewWriterNanos(&want)
	if err := reference.WriteFileHeader(snapLen, layers.LinkTypeEthernet); err != nil {
		t.Fatal(err)
	}
	for i := range 500 {
		at, frame := time.Duration(i)*123456789, bytes.Repeat([]byte{byte(i)}, 14+i)
		file.Add(at, frame)
		info := gopacket.CaptureInfo{Timestamp: time.Unix(0, int64(at)), CaptureLength: len(frame), Length: len(frame)}
		if err := reference.WritePacket(info, frame); err != nil {
			t.Fatal(err)
		}
	}
	if err := file.Flush(); err != nil {
		t.Fatal(err)
	}
	if got, _ := os.ReadFile(filepath.Join(dir, "node-7.pcap")); !bytes.Equal(got, want.Bytes()) {
		t.Errorf("%d bytes differ from gopacket's %d", len(got), want.Len())
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	dir := t.TempDir()
	file, err := Air(dir)
	if err != nil || os.RemoveAll(dir) != nil {
		t.Fatal(err)
	}
	file.Add(0, make([]byte, flushSize))
	if file.Flush() == nil {
		t.Error("frames were lost in silence")
	}
}
