package scenario

import (
	"time"

	"meshemu/emulator/internal/tomlkeys"
)

// Flow is a [[flow]] table. Start is always before Stop, and Stop is no later than the end of the
// run unless the flow starts after it.
type Flow struct {
	From int     `toml:"from" required:"true" min:"0"`
	To   int     `toml:"to" required:"true" min:"0"`
	PPS  float64 `toml:"pps" min:"0.0001" max:"100000"`
	// Size is the UDP payload in bytes: at least the 16 that name a packet, at most what fills a frame.
	Size    int           `toml:"size" min:"16" max:"2268"`
	Start   time.Duration `toml:"start" min:"0s" max:"72h"`
	Stop    time.Duration `toml:"stop" above:"0s"`
	Pattern string        `toml:"pattern" oneof:"cbr poisson onoff"`
	// On and Off are the mean burst and the mean silence of the onoff pattern.
	On  time.Duration `toml:"on" when:"pattern=onoff" min:"1ms" max:"72h"`
	Off time.Duration `toml:"off" when:"pattern=onoff" min:"1ms" max:"72h"`
	// Path is the pinned route, both ends included, or nil.
	Path []int `toml:"path" min:"0" most:"10000"`
}

// SetDefaults gives a flow the defaults that depend on no other key.
func (f *Flow) SetDefaults() {
	*f = Flow{PPS: 20, Size: 512, Start: time.Second, Pattern: "cbr", On: time.Second, Off: time.Second}
}

func (s *Scenario) checkFlows(doc *tomlkeys.Document) {
	nodes := s.NodeCount()
	for i := range s.Flows {
		f, table := &s.Flows[i], tomlkeys.Index("flow", i)
		f.checkEnds(doc, table, nodes)
		f.checkPath(doc, table, nodes)
		f.checkTimes(doc, table, s.Duration)
	}
	s.Traffic.check(doc, nodes, len(s.Flows), s.Duration)
}

func (f *Flow) checkEnds(doc *tomlkeys.Document, table string, nodes int) {
	checkNode(doc, table+".from", f.From, nodes)
	checkNode(doc, table+".to", f.To, nodes)
	if f.From == f.To {
		doc.Errorf(doc.Blame(table+".to", table+".from"), "a flow needs two different ends, but from and to are both %d", f.To)
	}
}

func (f *Flow) checkPath(doc *tomlkeys.Document, table string, nodes int) {
	if f.Path == nil {
		return
	}
	path := table + ".path"
	if first := f.Path[0]; first != f.From {
		doc.Errorf(doc.Blame(path, table+".from"), "the path starts at node %d, but the flow is from node %d", first, f.From)
	}
	if last := f.Path[len(f.Path)-1]; last != f.To {
		doc.Errorf(doc.Blame(path, table+".to"), "the path ends at node %d, but the flow is to node %d", last, f.To)
	}
	visited := make(map[int]bool, len(f.Path))
	for i, node := range f.Path {
		checkNode(doc, tomlkeys.Index(path, i), node, nodes)
		if visited[node] {
			doc.Errorf(tomlkeys.Index(path, i), "the path visits node %d twice", node)
		}
		visited[node] = true
	}
}

// checkTimes also fills in Stop, or brings it back to the end of the run.
func (f *Flow) checkTimes(doc *tomlkeys.Document, table string, duration time.Duration) {
	hasStop := f.Stop != 0
	switch {
	case hasStop && f.Stop <= f.Start:
		doc.Errorf(doc.Blame(table+".stop", table+".start"),
			"stop (%s) must be after start (%s)", tomlkeys.FormatTime(f.Stop), tomlkeys.FormatTime(f.Start))
		return
	case f.Start >= duration:
		doc.Warnf(table+".start", "nothing is sent from %s on, since the run ends at %s",
			tomlkeys.FormatTime(f.Start), tomlkeys.FormatTime(duration))
		if !hasStop {
			f.Stop = f.Start + duration
		}
		return
	case !hasStop || f.Stop > duration:
		f.Stop = duration
	}
	if packets := f.PPS * (f.Stop - f.Start).Seconds(); packets > maxPackets {
		doc.Errorf(table+".pps", "the flow would send %.0f packets, and the limit is %.0f; lower pps or stop sooner", packets, maxPackets)
	}
}
