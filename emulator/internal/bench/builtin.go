package main

// builtinContests are those of mode builtin.
func builtinContests() []contest {
	grid, crowd, roaming := example("grid"), local("crowd"), local("roaming")
	long, longer := grid.with("duration=600s flow.stop=598s"), grid.with("duration=4800s flow.stop=4798s")
	ns2 := func(stripped bool) func() (sample, error) {
		return func() (sample, error) { return longer.ns2(stripped) }
	}
	heavy := grid.with("flow.pps=60")
	// With a HELLO from every node and no flows, all frames are alike whatever the size.
	hellos := crowd.with("traffic.flows=0 aodv.hello=always duration=120s")
	group := example("groups").with("topology.nodes=200 topology.width=2200 topology.height=2200 traffic.flows=1 traffic.receivers=100")
	return []contest{
		{"builtin / native ns-3, grid for 600 s", in("builtin", long), long.native, seconds, "s", 1.0 / 100},
		{"builtin / ns-2 without tracing, grid for 4,800 s", in("builtin", longer), ns2(false), seconds, "s", 1.0 / 13},
		{"builtin / stripped ns-2, grid for 4,800 s", in("builtin", longer), ns2(true), seconds, "s", noLimit},
		{"builtin / the release, claodv among 40 moving nodes", in("builtin", roaming), released(roaming), seconds, "s", 0.5},
		{"builtin / the release, 1,000 moving nodes for 60 s", in("builtin", crowd), released(crowd), seconds, "s", 0.5},
		{"builtin, a frame among 4,000 nodes / among 1,000",
			in("builtin", hellos.with("topology.nodes=4000 topology.width=10000 topology.height=10000")),
			in("builtin", hellos), microsecondsAFrame, "µs", 1.25},
		radios("25 still nodes", local("courtyard").with("topology.spacing=40 flow.pps=40 duration=600s")),
		radios("100 moving nodes", crowd.with("topology.nodes=100 topology.width=316 topology.height=316 "+
			"mobility.min_speed=0.2 mobility.max_speed=2 traffic.flows=10 duration=200s")),
		{"claodv / aodv in builtin, grid for 600 s", in("builtin", long.with("protocol.name=claodv")), in("builtin", long), wallSeconds, "s", 3},
		{"wctb / clr in builtin, 100 receivers among 200 nodes",
			in("builtin", group.with("protocol.name=wctb")), in("builtin", group), wallSeconds, "s", 3},
		{"builtin, memory for 600 s / for 60 s, grid at 60 packets/s",
			in("builtin", long.with("flow.pps=60")), in("builtin", heavy), megabytes, "MB", 1.2},
		{"builtin, memory for 600 s / for 60 s, 1,000 moving nodes and 20 flows", steadyCrowd(600), steadyCrowd(60), peakMegabytes, "MB", 1.2},
	}
}

// radios compares the physical radio of ns-3's defaults with a disc of about its range.
func radios(among string, s setup) contest {
	s = s.with("radio.standard=802.11a radio.rate=6Mbps")
	return contest{"builtin, a frame on the physical radio / on the disc, " + among,
		in("builtin", s.with("radio.model=physical")), in("builtin", s.with("radio.range=50 radio.sense_range=110")),
		microsecondsAFrame, "µs", 1.5}
}
