package importer

import (
	"maps"
	"math"
	"slices"
	"strings"

	"meshemu/channel"
)

// graphReader reads NetJSON's NetworkGraph and meshnet-lab's graphs, which differ only in how a
// link gives its quality.
type graphReader struct {
	Topology
	names  []string
	exact  map[string]int // the index in names
	folded map[string]int // the same, by the name in lower case
	links  []channel.Link
	// pairs has for two nodes the index in links, and listed the directions that have an entry of their own.
	pairs  map[[2]int]int
	listed map[[2]int]bool
	unused map[string]bool

	unlisted, loops, repeats, unrated, wired tally
}

func parseGraph(text, cost string) (*Topology, error) {
	doc, err := scanGraph(text)
	if err != nil {
		return nil, err
	}
	r := graphReader{exact: map[string]int{}, folded: map[string]int{}, pairs: map[[2]int]int{}, listed: map[[2]int]bool{}, unused: map[string]bool{}}
	for _, node := range doc.nodes {
		if err := r.addNode(node); err != nil {
			return nil, err
		}
	}
	r.HasCosts = slices.ContainsFunc(doc.links, func(l record) bool { return l.has("cost") })
	var scale costScale
	if r.HasCosts {
		if scale, err = chooseScale(doc, cost, &r.Notes); err != nil {
			return nil, err
		}
	}
	for _, link := range doc.links {
		if err := r.addLink(link, scale, len(doc.nodes) > 0); err != nil {
			return nil, err
		}
	}
	if len(r.links) == 0 {
		return nil, errorAt(0, `has no links; a graph needs "links", each with a "source" and a "target"`)
	}
	numbers := r.number(r.names)
	for _, l := range r.links {
		l.A, l.B = numbers[l.A], numbers[l.B]
		r.Links = append(r.Links, l)
	}
	r.remark(len(doc.links))
	return &r.Topology, nil
}

func (r *graphReader) addNode(node record) error {
	key := "id"
	if !node.has(key) && node.has("node_id") {
		key = "node_id"
	}
	name, err := node.name(key)
	if err != nil {
		return err
	}
	if _, known := r.exact[name]; known {
		return errorAt(node.line, "node %s is listed twice", quote(name))
	}
	return r.declare(name, node.line)
}

func (r *graphReader) declare(name string, line int) error {
	if len(r.names) == MaxNodes {
		return errorAt(line, "the file has more than the limit of %d nodes", MaxNodes)
	}
	folded := strings.ToLower(name)
	_, clash := r.folded[folded]
	if r.exact[name], r.folded[folded] = len(r.names), len(r.names); clash {
		r.folded[folded] = -1
	}
	r.names = append(r.names, name)
	return nil
}

// end returns the node at one end of a link, which need not have been listed.
func (r *graphReader) end(link record, key string, hasList bool) (int, error) {
	name, err := link.name(key)
	if n, known := r.exact[name]; known || err != nil {
		return n, err
	}
	if n, known := r.folded[strings.ToLower(name)]; n < 0 {
		return 0, errorAt(link.line, "%s could be any of several nodes whose names differ only in letter case", quote(name))
	} else if known {
		return n, nil
	}
	if hasList {
		r.unlisted.add(link.line)
	}
	return len(r.names), r.declare(name, link.line)
}

func (r *graphReader) addLink(link record, scale costScale, hasList bool) (err error) {
	var l channel.Link
	if l.A, err = r.end(link, "source", hasList); err != nil {
		return err
	}
	if l.B, err = r.end(link, "target", hasList); err != nil {
		return err
	}
	if l.AtoB, l.BtoA, err = r.quality(link, scale); err != nil {
		return err
	}
	for key := range link.fields {
		if !slices.Contains([]string{"source", "target", "cost", "cost_text", "source_tq", "target_tq", "type"}, key) {
			r.unused[key] = true
		}
	}
	if medium := strings.ToLower(link.text("type")); medium != "" && medium != "wifi" && medium != "wireless" {
		r.wired.add(link.line)
	}
	if l.A == l.B {
		r.loops.add(link.line)
	} else {
		r.merge(l, link)
	}
	return nil
}

// quality returns the share of frames that cross a link from its source, and back.
func (r *graphReader) quality(link record, scale costScale) (forth, back float64, err error) {
	if link.has("cost") && !link.hasTQ() {
		if scale.delivery == nil {
			return 1, 1, nil
		}
		cost, err := scale.read(link.text("cost"), link.line)
		return scale.delivery(cost), scale.delivery(cost), err
	}
	shares := [2]float64{1, 1}
	for i, key := range []string{"source_tq", "target_tq"} {
		if link.has(key) {
			if shares[i], err = (quantity{key, 0, 1}).read(link.text(key), link.line); err != nil {
				return 0, 0, err
			}
		}
	}
	if !link.has("source_tq") || !link.has("target_tq") {
		r.unrated.add(link.line)
	}
	return shares[0], shares[1], nil
}

// merge adds a link. A cost that is listed from both ends holds for each direction; of any other
// links between the same two nodes, the best one stays.
func (r *graphReader) merge(l channel.Link, link record) {
	pair, direction := [2]int{min(l.A, l.B), max(l.A, l.B)}, [2]int{l.A, l.B}
	i, known := r.pairs[pair]
	isRepeat := r.listed[direction] || link.hasTQ()
	r.listed[direction] = true
	if !known {
		r.pairs[pair], r.links = len(r.links), append(r.links, l)
		return
	}
	old := &r.links[i]
	forth, back := &old.AtoB, &old.BtoA
	if old.A != l.A {
		forth, back = back, forth
	}
	if !isRepeat {
		*forth = l.AtoB
		return
	}
	r.repeats.add(link.line)
	switch isOneWay := !link.hasTQ() && r.listed[[2]int{l.B, l.A}]; {
	case isOneWay:
		*forth = max(*forth, l.AtoB)
	case l.AtoB*l.BtoA > *forth**back:
		*forth, *back = l.AtoB, l.BtoA
	}
}

func (r *graphReader) remark(entries int) {
	r.addTally(r.unlisted, `a link names a node that is not in "nodes", which is added`)
	r.addTally(r.loops, "a link from a node to itself is left out")
	r.addTally(r.repeats, "two nodes are linked again, and the best link is kept")
	r.addTally(r.wired, `a link's type is not "wifi", but it is run as a radio link like the rest`)
	if r.unrated.count < entries {
		r.addTally(r.unrated, "a link lacks a quality, and is taken to lose nothing")
	}
	if len(r.unused) > 0 {
		r.add(0, "these fields of its links are not used: %s", quote(strings.Join(slices.Sorted(maps.Keys(r.unused)), ", ")))
	}
}

// costScale turns a cost within its bounds into the share of frames that cross one way.
type costScale struct {
	quantity
	// delivery is nil if costs say nothing of loss.
	delivery func(cost float64) float64
}

var costScales = map[string]costScale{
	// ETX is 1 / (forward × reverse), and does not say how the loss is divided.
	"etx":      {quantity{"an ETX cost", 1, 1e12}, func(c float64) float64 { return 1 / math.Sqrt(c) }},
	"delivery": {quantity{"a cost that is a delivery", 0, 1}, func(c float64) float64 { return c }},
	"tq":       {quantity{"a cost that is a TQ", 0, 255}, func(c float64) float64 { return c / 255 }},
	"inverse":  {quantity{"a cost that is 1/delivery", 1, 1e12}, func(c float64) float64 { return 1 / c }},
	"none":     {},
}

func chooseScale(doc graphDocument, chosen string, notes *Notes) (costScale, error) {
	if chosen != "" {
		return costScales[chosen], nil
	}
	const fix = `set topology.cost to "etx", "delivery" (0 to 1), "tq" (0 to 255), "inverse" (1/delivery) or "none"`
	switch metric := strings.ToLower(doc.metric); {
	case strings.HasPrefix(metric, "etx"):
		return costScales["etx"], nil
	case !slices.ContainsFunc(doc.links, func(l record) bool { cost, _ := number(l.text("cost")); return l.has("cost") && cost != 1 }):
		// Costs of 1 throughout are perfect links, or hop counts.
	case metric == "tq":
		return costScale{}, errorAt(doc.metricLine, "tools write TQ on three different scales; %s", fix)
	case metric == "":
		notes.add(doc.metricLine, "the costs have no metric, so the links lose nothing; to say what they mean, %s", fix)
	default:
		notes.add(doc.metricLine, "the metric %s gives no rate of loss, so the links lose nothing; if it does, %s", quote(doc.metric), fix)
	}
	return costScale{}, nil
}
