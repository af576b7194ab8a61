package main

import (
	"path/filepath"
	"testing"
)

// checkDetour checks the captures of a run of testdata/detour.toml.
func checkDetour(t *testing.T, dir string) {
	t.Helper()
	pcap := func(name string) string { return filepath.Join(dir, "pcap", name+".pcap") }
	for _, name := range []string{"air", "node-1"} {
		checkCapture(t, pcap(name))
		for message, filter := range map[string]string{
			"RREQ":  "aodv.type == 1",
			"RREP":  "aodv.type == 2 && ip.dst != 10.0.255.255",
			"RERR":  "aodv.type == 3",
			"HELLO": "aodv.type == 2 && ip.dst == 10.0.255.255 && aodv.dest_ip == ip.src",
		} {
			if len(tshark(t, pcap(name), filter)) == 0 {
				t.Errorf("%s has no %s", name, message)
			}
		}
	}
	if n := len(tshark(t, pcap("air"), "wlan.fc.retry == 1 && wlan.ra == 00:00:00:00:00:03 && udp.port == 19788")); n < 6 {
		t.Errorf("the air has %d retries to the dead relay, want the 6 of at least one frame", n)
	}
	if len(tshark(t, pcap("air"), "wlan.fc.type_subtype == 0x1d")) == 0 {
		t.Error("the air has no ACK")
	}
	if len(tshark(t, pcap("node-3"), "udp.port == 19788 && eth.src == 00:00:00:00:00:07 && frame.time_epoch < 5.5")) == 0 {
		t.Error("nothing came by the detour within 3 s")
	}
	if len(tshark(t, pcap("node-0"), "eth.src == 00:00:00:00:00:02 && eth.dst == 00:00:00:00:00:03")) == 0 {
		t.Error("node 0 overheard nothing")
	}
	if frames := tshark(t, pcap("air"), "ipv6 || (wlan.ta == 00:00:00:00:00:03 && frame.time_epoch > 2.5)"); len(frames) > 0 {
		t.Errorf("the kernel or the dead relay sent frames %v", frames)
	}
}
