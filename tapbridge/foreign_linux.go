package tapbridge

import (
	"errors"
	"fmt"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// TAP is the state of a TAP device that someone else has made.
type TAP struct {
	// Served says that it is up and that a program has its other side open.
	Served bool
	// Talks says that Linux has an address on it, and so sends frames of its own.
	Talks bool
}

// Inspect looks at the named TAP device. It is an error if there is none, or the name is that of
// another kind of device.
func Inspect(name string) (TAP, error) {
	link, err := netlink.LinkByName(name)
	if errors.As(err, &netlink.LinkNotFoundError{}) {
		return TAP{}, fmt.Errorf("there is no device %q; make it with `ip tuntap add %[1]s mode tap`", name)
	} else if err != nil {
		return TAP{}, fmt.Errorf("device %q: %w", name, err)
	}
	if link.Type() != "tuntap" || link.Attrs().EncapType != "ether" {
		return TAP{}, fmt.Errorf("%s is not a TAP device", name)
	}
	addresses, _ := netlink.AddrList(link, netlink.FAMILY_ALL) // only for a warning
	return TAP{Served: link.Attrs().RawFlags&unix.IFF_LOWER_UP != 0, Talks: len(addresses) > 0}, nil
}
