// Package capture writes the two kinds of pcap file. Their time stamps count from the start of the run.
//
// It does not use gopacket's writer, which the tests compare it with. That would bring in package
// layers, whose tables add 6 MB to every node process and a third to the time of a short run.
package capture

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"time"

	"meshemu/channel"
)

const (
	nanosecondMagic = 0xa1b23c4d
	linkEthernet    = 1
	linkRadiotap    = 127
	snapLen         = 1 << 16
	flushSize       = 32 << 10
)

// File is a capture. It reaches the disk in whole records only, so it stays readable if its writer
// is killed, and can be followed while it grows. It holds no descriptor between writes, since a run
// may have more nodes than a process may have files. A nil *File captures nothing.
type File struct {
	path    string
	pending bytes.Buffer
	err     error
}

// Node starts the capture of the Ethernet frames that a node sends and hears. If dir is empty it
// returns nil.
func Node(dir string, node int) (*File, error) {
	return create(dir, fmt.Sprintf("node-%d.pcap", node), linkEthernet)
}

// Air starts the capture of all 802.11 transmissions. If dir is empty it returns nil.
func Air(dir string) (*File, error) {
	return create(dir, "air.pcap", linkRadiotap)
}

func create(dir, name string, link uint32) (*File, error) {
	if dir == "" {
		return nil, nil
	}
	f := &File{path: filepath.Join(dir, name)}
	const version = 2 | 4<<16
	f.words(nanosecondMagic, version, 0, 0, snapLen, link)
	return f, f.write(os.O_CREATE | os.O_TRUNC)
}

func (f *File) words(words ...uint32) {
	for _, word := range words {
		f.pending.Write(binary.LittleEndian.AppendUint32(f.pending.AvailableBuffer(), word))
	}
}

// Add records a frame. An error is kept for Flush to return.
func (f *File) Add(at time.Duration, frame []byte) {
	if f == nil || f.err != nil {
		return
	}
	f.words(uint32(at/time.Second), uint32(at%time.Second), uint32(len(frame)), uint32(len(frame)))
	f.pending.Write(frame)
	if f.pending.Len() >= flushSize {
		_ = f.Flush() // kept in f.err
	}
}

// Flush writes out what has been added, and returns the first error so far.
func (f *File) Flush() error {
	if f == nil {
		return nil
	}
	return f.write(os.O_APPEND)
}

func (f *File) write(flags int) error {
	if f.err != nil || f.pending.Len() == 0 {
		return f.err
	}
	file, err := os.OpenFile(f.path, os.O_WRONLY|flags, 0o666)
	if err == nil {
		var n int64
		if n, err = f.pending.WriteTo(file); err != nil {
			// A full disk must not leave half a record.
			if info, statErr := file.Stat(); statErr == nil {
				_ = file.Truncate(info.Size() - n)
			}
		}
		err = cmp.Or(err, file.Close())
	}
	if err != nil {
		f.err = fmt.Errorf("capture: %w", err)
	}
	return f.err
}

// Transmissions returns the function that adds a channel's transmissions to an Air capture, each
// with a radiotap header and its FCS, or nil for a nil file.
func (f *File) Transmissions(standard channel.Standard) func(channel.Transmission) {
	if f == nil {
		return nil
	}
	const (
		headerLen             = 14
		present               = 1<<1 | 1<<2 | 1<<3 // flags, rate, channel
		rateUnit              = 500_000
		hasFCS                = 0x10
		cck, ofdm, ghz2, ghz5 = 0x20, 0x40, 0x80, 0x100
	)
	var megahertz, kind uint16 = 2412, ghz2 | ofdm
	switch standard {
	case channel.Dot11a:
		megahertz, kind = 5180, ghz5|ofdm
	case channel.Dot11b:
		kind = ghz2 | cck
	}
	var b []byte
	return func(t channel.Transmission) {
		b = append(b[:0], 0, 0, headerLen, 0, present, 0, 0, 0, hasFCS, byte(t.Rate/rateUnit))
		b = binary.LittleEndian.AppendUint16(b, megahertz)
		b = binary.LittleEndian.AppendUint16(b, kind)
		b = append(b, t.MPDU...)
		b = binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(t.MPDU))
		f.Add(t.At, b)
	}
}
