package aodv

import "meshemu/protocols"

// IsQuiet implements quiet.Promiser. The status of a reply starts the wait for its RREP-ACK.
func (r *Router) IsQuiet(whole protocols.Protocol) bool { return whole == r && !r.options.RREPAck }
