// Package tapbridge gives a child process a network namespace with a TAP device, attaches
// processes to TAP devices, and gives real programs a network stack. It is for Linux only.
//
// A namespace has no name and is held only by the child and by the device's descriptor. The host's
// network is therefore never touched, runs cannot collide, and when the processes end, in whatever
// way, the kernel removes everything.
package tapbridge
