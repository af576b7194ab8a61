package virtual

// Quiet passes a node's promise, as in package quiet, to a channel that has a use for it.
func (r *radio) Quiet() {
	if channel, ok := r.run.channel.(interface{ Quiet(node int) }); ok {
		channel.Quiet(r.id)
	}
}
