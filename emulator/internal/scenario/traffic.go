package scenario

import (
	"time"

	"meshemu/emulator/internal/stream"
	"meshemu/emulator/internal/tomlkeys"
)

// maxStagger is the most that a drawn flow starts late, so that sources do not send in step.
const maxStagger = time.Second

// Traffic is the [traffic] table: flows between randomly drawn nodes. The keys after Flows are
// those of a Flow.
type Traffic struct {
	Flows   int           `toml:"flows" min:"0" max:"60000"`
	PPS     float64       `toml:"pps" min:"0.0001" max:"100000"`
	Size    int           `toml:"size" min:"16" max:"2268"`
	Start   time.Duration `toml:"start" min:"0s" max:"72h"`
	Stop    time.Duration `toml:"stop" above:"0s"`
	Pattern string        `toml:"pattern" oneof:"cbr poisson onoff"`
	On      time.Duration `toml:"on" when:"pattern=onoff" min:"1ms" max:"72h"`
	Off     time.Duration `toml:"off" when:"pattern=onoff" min:"1ms" max:"72h"`
}

func defaultTraffic() Traffic {
	var f Flow
	f.SetDefaults()
	return Traffic{PPS: f.PPS, Size: f.Size, Start: f.Start, Pattern: f.Pattern, On: f.On, Off: f.Off}
}

// template returns what the drawn flows have in common.
func (t *Traffic) template() Flow {
	return Flow{PPS: t.PPS, Size: t.Size, Start: t.Start, Stop: t.Stop, Pattern: t.Pattern, On: t.On, Off: t.Off}
}

func (t *Traffic) check(doc *tomlkeys.Document, nodes, listedFlows int, duration time.Duration) {
	switch {
	case t.Flows == 0:
		if doc.Has("traffic") && !doc.Has("traffic.flows") {
			doc.Warnf("traffic", "draws no flows; set traffic.flows to how many")
		}
		*t = defaultTraffic()
		return
	case nodes < 2:
		doc.Errorf("traffic.flows", "a flow needs two nodes, and the topology has one")
	case listedFlows+t.Flows > maxFlows:
		doc.Errorf("traffic.flows", "makes %d flows with those listed, and the limit is %d", listedFlows+t.Flows, maxFlows)
	}
	f := t.template()
	f.checkTimes(doc, "traffic", duration)
	t.Stop = f.Stop
}

// draw returns the flows. No two have the same source and destination while another pair is free,
// and asking for more flows leaves the first ones as they were.
func (t *Traffic) draw(seed uint64, nodes int) []Flow {
	r := stream.New(seed, "drawn flows", 0)
	stagger := min(maxStagger, (t.Stop-t.Start)/10)
	taken := map[[2]int]bool{}
	flows := make([]Flow, 0, t.Flows)
	for len(flows) < t.Flows {
		if len(taken) == nodes*(nodes-1) {
			clear(taken)
		}
		f := t.template()
		f.From = r.IntN(nodes)
		f.To = (f.From + 1 + r.IntN(nodes-1)) % nodes
		if pair := [2]int{f.From, f.To}; !taken[pair] {
			taken[pair] = true
			f.Start += time.Duration(r.Float64() * float64(stagger)).Truncate(time.Microsecond)
			flows = append(flows, f)
		}
	}
	return flows
}
