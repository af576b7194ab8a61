package main

import "testing"

func TestRFAccessFramesAreDissected(t *testing.T) {
	// The coordinator learns of a sensor late, and must then move others, which send leaves.
	air := captureAir(t, sensorsExample, smallRoom+`rfaccess.algorithm=simple duration=5s event=[{at=0,node=0},{at=2,node=0,action="up"}]`)
	if bad := dissect(t, air, undissected, "frame.number"); len(bad) > 0 {
		t.Errorf("frames %v are not dissected", bad)
	}
	for _, filter := range []string{
		"rfaccess.type == 1 && rfaccess.capacity == 4 && rfaccess.x < 10 && rfaccess.share.members == 4 && rfaccess.grant.stamp > 0",
		"rfaccess.order.sensor == 0 && rfaccess.order.station <= 14",
		"rfaccess.type == 2 && rfaccess.harvest < 1 && rfaccess.station == 14 && rfaccess.places == 4 && rfaccess.distance > 0.1",
		"rfaccess.type == 3 && rfaccess.coordinator == 2",
		"rfaccess.type == 4 && rfaccess.stamp > 2000000000",
	} {
		if len(dissect(t, air, filter, "frame.number")) == 0 {
			t.Errorf("no frame has %s", filter)
		}
	}
}
