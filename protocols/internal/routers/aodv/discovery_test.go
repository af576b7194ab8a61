package aodv

import (
	"math"
	"slices"
	"testing"
	"time"

	"meshemu/protocols/internal/formats/aodvmsg"
	"meshemu/protocols/wire"
)

func TestSection5_4_HelloIsAcknowledgedOnRequest(t *testing.T) {
	m := star(t)
	m.hear(2, all, 1, aodvmsg.RREP{AckRequired: true, Dst: addr(2), Origin: addr(2)})
	equal(t, "receiver", only(t, sent(m, 0, aodvmsg.ParseRREPAck, nil)).to, addr(2))
}

func TestSection6_1_SequenceNumbersWrapAround(t *testing.T) {
	m := star(t)
	m.teach(9, 1, math.MaxUint32, 2)
	m.teach(9, 2, 3, 5)
	m.wantRoute(0, 9, 2, 5)
	m.teach(9, 1, math.MaxUint32, 2)
	m.wantRoute(0, 9, 2, 5)
}

func TestSection6_1_ExpiryRaisesTheNumberOnce(t *testing.T) {
	m := star(t)
	m.teach(1, 1, 50, 1)
	m.Run(7 * time.Second)
	m.wantNoRoute(1)
	equal(t, "number after expiry", m.route(0, 1).seq, 51)

	m.teach(9, 1, 1, 2) // node 1 is heard again, with no number of its own
	m.wantRoute(0, 1, 1, 1)
	m.Run(7 * time.Second)
	equal(t, "number after a second expiry", m.route(0, 1).seq, 51)
	m.Run(15 * time.Second)
	equal(t, "route after the delete period", m.route(0, 1), nil)
}

func TestSection6_2_UpdateRule(t *testing.T) {
	for _, c := range []struct {
		name  string
		seq   aodvmsg.SeqNo
		hops  uint8
		taken bool
	}{
		{"fresher and longer", 51, 9, true},
		{"as fresh and shorter", 50, 2, true},
		{"as fresh and as long", 50, 3, false},
		{"as fresh and longer", 50, 4, false},
		{"staler and shorter", 49, 2, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := star(t)
			m.teach(9, 1, 50, 3)
			m.teach(9, 2, c.seq, c.hops)
			if c.taken {
				m.wantRoute(0, 9, 2, int(c.hops))
			} else {
				m.wantRoute(0, 9, 1, 3)
			}
		})
	}
}

func TestSection6_2_LostRouteNeedsAFresherNumber(t *testing.T) {
	m := star(t)
	m.teach(9, 1, 50, 3)
	m.Run(7 * time.Second)
	m.teach(9, 2, 50, 2)
	m.wantNoRoute(9)
	m.teach(9, 2, 51, 8)
	m.wantRoute(0, 9, 2, 8)
}

func TestSection6_2_DataKeepsBothDirectionsAlive(t *testing.T) {
	m := chain(t, 4, noHellos)
	m.Stream(0, 0, 3, 30, time.Second)
	m.Run(30 * time.Second)
	m.wantFates(30, nil)
	m.wantRoute(3, 0, 2, 3)
	equal(t, "discoveries", m.Counters["aodv.discoveries"], 1)
	m.Run(3 * time.Second)
	m.wantNoRoute(3)
}

func TestSection6_2_DataFromElsewhereKeepsNoRouteAlive(t *testing.T) {
	m := star(t, noHellos)
	m.teach(9, 1, 50, 3)
	m.teach(2, 2, 1, 1)
	for range 7 {
		m.hearData(2, 9, 0)
		m.Run(time.Second)
	}
	m.wantNoRoute(9)
}

func TestSection6_3_RequestFields(t *testing.T) {
	m := star(t)
	m.Send(0, 0, 9)
	m.Run(20 * ms)
	got := only(t, m.requests(0))
	equal(t, "request", got.body, aodvmsg.RREQ{Gratuitous: true, UnknownSeq: true, ID: 1, Dst: addr(9), Origin: addr(0), OriginSeq: 1})
	equal(t, "receiver", got.to, wire.Broadcast)
}

func TestSection6_3_BufferedPacketsLeaveInOrder(t *testing.T) {
	m := chain(t, 5)
	m.Stream(0, 0, 4, 40, 20*ms)
	m.Run(2 * time.Second)
	m.wantFates(40, nil)
	if !slices.IsSorted(m.Delivered) {
		t.Errorf("delivered out of order: %x", m.Delivered)
	}
}

func TestSection6_3_UnreachableDestinationDoesNotHogTheBuffer(t *testing.T) {
	m := chain(t, 3, func(o *Options) { o.Buffer = 10 })
	m.Stream(0, 0, 9, 12, 0)
	m.Stream(1, 0, 2, 4, 0)
	m.Run(time.Second)
	m.wantFates(4, drops{"buffer_full": 6})
	equal(t, "held", len(slices.Collect(m.router(0).Held())), 6)
}

func TestSection6_3_BufferBoundsTheDiscoveries(t *testing.T) {
	m := star(t, func(o *Options) { o.Buffer = 4 })
	for dst := range wire.Node(10) {
		m.Send(0, 0, 10+dst)
	}
	m.wantFates(0, drops{"buffer_full": 6})
	equal(t, "discoveries", len(m.router(0).discoveries), 4)
}

func TestSection6_3_RateLimit(t *testing.T) {
	m := star(t, func(o *Options) { o.BroadcastJitter = 0 })
	m.Airtime = 0
	for dst := range wire.Node(25) {
		m.Send(0, 0, 10+dst)
	}
	m.Run(time.Minute)
	requests := m.requests(0)
	equal(t, "requests", len(requests), 25*7)
	for i := 10; i < len(requests); i++ {
		if span := requests[i].at.Sub(requests[i-10].at); span < time.Second {
			t.Fatalf("11 requests within %v", span)
		}
	}
	m.wantFates(0, drops{"discovery_failed": 25})
}

func TestSection6_4_ExpandingRingThenBinaryBackoff(t *testing.T) {
	m := star(t, func(o *Options) { o.BroadcastJitter = 0 })
	m.Airtime = 0
	m.Send(0, 0, 9)
	m.Run(21519 * ms)
	var ttls []uint8
	var times []int64
	for _, r := range m.requests(0) {
		ttls, times = append(ttls, r.ttl), append(times, r.at.Sub(0).Milliseconds())
	}
	equal(t, "TTLs", ttls, []uint8{1, 3, 5, 7, 35, 35, 35})
	equal(t, "times", times, []int64{0, 240, 640, 1200, 1920, 4720, 10320})
	m.wantFates(0, nil)
	m.Run(ms)
	m.wantFates(0, drops{"discovery_failed": 1})
}

func TestSection6_4_SearchStartsFromTheLastDistance(t *testing.T) {
	m := star(t)
	m.teach(9, 1, 50, 4)
	m.Run(7 * time.Second)
	m.router(0).Discover(addr(9))
	m.router(0).Discover(addr(9))
	m.Run(20 * ms)
	got := only(t, m.requests(0))
	equal(t, "TTL, number and U flag", []any{got.ttl, got.body.DstSeq, got.body.UnknownSeq}, []any{uint8(6), aodvmsg.SeqNo(51), false})
}

func TestSection6_4_LostRouteIsRememberedThroughItsSearch(t *testing.T) {
	m := star(t)
	m.teach(9, 1, 50, 4)
	m.Run(20 * time.Second) // a second before it would be deleted
	m.Send(0, 0, 9)
	m.Run(15 * time.Second)
	var asked []aodvmsg.SeqNo
	for _, r := range m.requests(0) {
		asked = append(asked, r.body.DstSeq)
	}
	equal(t, "numbers asked for", asked, []aodvmsg.SeqNo{51, 51, 51, 51})
	m.teach(9, 2, 50, 2)
	m.wantNoRoute(9)
}

func TestSection6_5_RequestIsPassedOnOnce(t *testing.T) {
	m := star(t)
	request := aodvmsg.RREQ{ID: 4, HopCount: 2, Origin: addr(8), OriginSeq: 7, Dst: addr(9), UnknownSeq: true}
	request.Extensions = request.Extensions.With(77, []byte("kept"))
	m.hear(1, all, 5, request)
	m.hear(2, all, 5, request)
	got := only(t, m.requests(0))
	request.HopCount++
	equal(t, "request", got.body, request)
	equal(t, "TTL", got.ttl, 4)
	m.wantRoute(0, 8, 1, 3)
	m.wantRoute(0, 2, 2, 1)
}

func TestSection6_5_RequestStopsWhereItsTTLEnds(t *testing.T) {
	m := star(t)
	m.hear(1, all, 1, aodvmsg.RREQ{ID: 4, Origin: addr(1), Dst: addr(9)})
	equal(t, "requests", m.requests(0), nil)
	m.wantRoute(0, 1, 1, 1)
}

func TestSection6_5_RequestTakesTheFresherNumber(t *testing.T) {
	m := star(t)
	m.teach(9, 2, 50, 3)
	m.Run(7 * time.Second)
	m.hear(1, all, 5, aodvmsg.RREQ{ID: 4, Origin: addr(1), Dst: addr(9), DstSeq: 40})
	equal(t, "number asked for", only(t, m.requests(0)).body.DstSeq, 51)
}

func TestSection6_5_StaleRequestIsNotPassedOn(t *testing.T) {
	m := star(t)
	m.teach(8, 2, 50, 3)
	m.Run(7 * time.Second)
	m.hear(1, all, 5, aodvmsg.RREQ{ID: 4, HopCount: 1, Origin: addr(8), OriginSeq: 50, Dst: addr(9)})
	equal(t, "requests", m.requests(0), nil)
	m.wantNoRoute(8)
}

func TestSection6_6_1_DestinationCatchesUpWithTheRequest(t *testing.T) {
	m := star(t)
	m.hear(1, all, 5, aodvmsg.RREQ{ID: 1, Origin: addr(1), Dst: addr(0), DstSeq: 99, UnknownSeq: true})
	m.hear(1, all, 5, aodvmsg.RREQ{ID: 2, Origin: addr(1), Dst: addr(0), DstSeq: 12})
	m.hear(1, all, 5, aodvmsg.RREQ{ID: 3, Origin: addr(1), Dst: addr(0), DstSeq: 5})
	var got, want []aodvmsg.RREP
	for _, r := range m.replies() {
		got = append(got, r.body)
	}
	for _, seq := range []aodvmsg.SeqNo{0, 12, 12} {
		want = append(want, aodvmsg.RREP{Dst: addr(0), DstSeq: seq, Origin: addr(1), Lifetime: 6 * time.Second})
	}
	equal(t, "replies", got, want)
	equal(t, "requests", m.requests(0), nil)
}

func TestSection6_6_2_WhoMayAnswer(t *testing.T) {
	for _, c := range []struct {
		name    string
		from    wire.Node
		request aodvmsg.RREQ
		answers int
	}{
		{"fresh enough", 1, aodvmsg.RREQ{DstSeq: 50}, 1},
		{"any number will do", 1, aodvmsg.RREQ{DstSeq: 99, UnknownSeq: true}, 1},
		{"too stale", 1, aodvmsg.RREQ{DstSeq: 51}, 0},
		{"D flag", 1, aodvmsg.RREQ{DstSeq: 50, DestinationOnly: true}, 0},
		{"asked by the next hop", 2, aodvmsg.RREQ{DstSeq: 50}, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := star(t)
			m.teach(9, 2, 50, 3)
			c.request.Origin, c.request.Dst = addr(8), addr(9)
			m.hear(c.from, all, 5, c.request)
			equal(t, "replies", len(m.replies()), c.answers)
			equal(t, "requests", len(m.requests(0)), 1-c.answers)
		})
	}
}

func TestSection6_6_3_GratuitousReply(t *testing.T) {
	m := star(t)
	m.teach(9, 2, 50, 3)
	m.hear(1, all, 5, aodvmsg.RREQ{Gratuitous: true, HopCount: 1, Origin: addr(8), OriginSeq: 7, Dst: addr(9), DstSeq: 50})
	replies := m.replies()
	if len(replies) != 2 {
		t.Fatalf("got %+v, want two replies", replies)
	}
	equal(t, "receivers", []wire.Addr{replies[0].to, replies[1].to}, []wire.Addr{addr(1), addr(2)})
	equal(t, "reply", replies[0].body, aodvmsg.RREP{HopCount: 3, Dst: addr(9), DstSeq: 50, Origin: addr(8), Lifetime: 5980 * ms})
	equal(t, "gratuitous reply", replies[1].body, aodvmsg.RREP{HopCount: 2, Dst: addr(8), DstSeq: 7, Origin: addr(9), Lifetime: 5440 * ms})
	equal(t, "precursors ahead", m.route(0, 9).precursors.list(), []wire.Addr{addr(1)})
	equal(t, "precursors of the next hop", m.route(0, 2).precursors.list(), []wire.Addr{addr(1)})
	equal(t, "precursors back", m.route(0, 8).precursors.list(), []wire.Addr{addr(2)})
}

func TestSection6_7_ReplyFollowsTheReverseRoute(t *testing.T) {
	m := star(t)
	m.hear(1, all, 5, aodvmsg.RREQ{ID: 1, HopCount: 1, Origin: addr(8), OriginSeq: 7, Dst: addr(9), UnknownSeq: true})
	reply := aodvmsg.RREP{Dst: addr(9), DstSeq: 50, HopCount: 2, Origin: addr(8), Lifetime: 4 * time.Second}
	m.hear(2, 0, 9, reply)
	got := only(t, m.replies())
	reply.HopCount++
	equal(t, "reply", got, message[aodvmsg.RREP]{got.at, addr(1), 8, reply})
	m.wantRoute(0, 9, 2, 3)
	equal(t, "precursors of the destination", m.route(0, 9).precursors.list(), []wire.Addr{addr(1)})
	equal(t, "precursors of the next hop", m.route(0, 2).precursors.list(), []wire.Addr{addr(1)})
}

func TestSection6_7_ReplyThatTeachesNothingStillGoesOn(t *testing.T) {
	m := star(t)
	m.relay()
	m.hear(3, all, 5, aodvmsg.RREQ{DestinationOnly: true, Origin: addr(3), Dst: addr(9), UnknownSeq: true})
	m.hear(2, 0, 9, aodvmsg.RREP{Dst: addr(9), DstSeq: 50, HopCount: 6, Origin: addr(3), Lifetime: time.Second})
	got := only(t, m.replies())
	equal(t, "receiver", got.to, addr(3))
	equal(t, "hop count", got.body.HopCount, 3)
}

func TestSection6_8_ReplyIsAcknowledgedOnRequest(t *testing.T) {
	m := star(t)
	m.hear(2, 0, 9, aodvmsg.RREP{AckRequired: true, Dst: addr(9), Origin: addr(0), Lifetime: time.Second})
	equal(t, "receiver", only(t, sent(m, 0, aodvmsg.ParseRREPAck, nil)).to, addr(2))
}

func TestSection6_8_OneWayLinkIsAvoided(t *testing.T) {
	for name, byAck := range map[string]bool{"by failed transmission": false, "by missing RREP-ACK": true} {
		t.Run(name, func(t *testing.T) {
			m := chain(t, 4, func(o *Options) { o.RREPAck = byAck })
			m.NoStatus = byAck
			m.SetHears(0, 3, true)
			m.Send(0, 0, 3)
			m.Run(time.Second)
			equal(t, "delivered", len(m.Delivered), 1)
			m.wantRoute(0, 3, 1, 3)
			equal(t, "blacklistings", m.Counters["aodv.blacklisted"], 1)
			equal(t, "blacklisted", m.router(3).blacklisted(addr(0), m.Now()), true)
			m.Run(15 * time.Second)
			equal(t, "blacklisted for as long as a search lasts", m.router(3).blacklisted(addr(0), m.Now()), true)
			m.Run(2 * time.Second)
			equal(t, "blacklisted later", m.router(3).blacklisted(addr(0), m.Now()), false)
		})
	}
}

func TestSection6_8_LateAcknowledgementLiftsTheBlacklist(t *testing.T) {
	m := star(t, func(o *Options) { o.RREPAck = true })
	m.hear(1, all, 5, aodvmsg.RREQ{Origin: addr(1), Dst: addr(0)})
	m.Run(100 * ms)
	equal(t, "blacklisted", m.router(0).blacklisted(addr(1), m.Now()), true)
	m.hear(1, 0, 1, aodvmsg.RREPAck{})
	equal(t, "blacklisted after the acknowledgement", m.router(0).blacklisted(addr(1), m.Now()), false)
}

func TestSection6_8_EachReplyHasItsOwnWait(t *testing.T) {
	m := star(t, func(o *Options) { o.RREPAck = true })
	m.hear(1, all, 5, aodvmsg.RREQ{ID: 1, Origin: addr(1), Dst: addr(0)})
	m.hear(1, 0, 1, aodvmsg.RREPAck{})
	m.hear(1, all, 5, aodvmsg.RREQ{ID: 2, Origin: addr(1), Dst: addr(0)})
	equal(t, "blacklisted when the first wait ends", m.router(0).blacklisted(addr(1), m.Now()), false)
	m.Run(50 * ms)
	equal(t, "blacklisted when the second ends", m.router(0).blacklisted(addr(1), m.Now()), true)
}

func TestSection9_MandatoryExtensionIsNotSkipped(t *testing.T) {
	m := star(t)
	m.hear(1, all, 5, aodvmsg.RREQ{Origin: addr(1), Dst: addr(0), Extensions: aodvmsg.Extensions{}.With(128, []byte{1})})
	equal(t, "counters", m.Counters, map[string]int{"malformed.extension": 1})
}

func TestSection10_DerivedDefaults(t *testing.T) {
	o := DefaultOptions().derived()
	equal(t, "times",
		[]time.Duration{o.NetTraversalTime, o.PathDiscoveryTime, o.BlacklistTimeout, o.DeletePeriod, o.RebootWait, o.MyRouteTimeout, o.NextHopWait},
		[]time.Duration{2800 * ms, 5600 * ms, 16800 * ms, 15000 * ms, 15000 * ms, 6000 * ms, 50 * ms})
	equal(t, "max_repair_ttl", o.MaxRepairTTL, 10)
}

func TestSection10_BlacklistTimeout(t *testing.T) {
	for want, change := range map[time.Duration]func(*Options){
		2 * 2800 * ms: func(o *Options) { o.TTLStart = o.NetDiameter }, // no rings
		5 * 2800 * ms: func(o *Options) { o.TTLStart = 2 },
		time.Second:   func(o *Options) { o.BlacklistTimeout = time.Second },
	} {
		o := DefaultOptions()
		change(o)
		equal(t, "blacklist_timeout", o.derived().BlacklistTimeout, want)
	}
}

func TestSection10_RoutesMustOutlastTheAllowedSilence(t *testing.T) {
	for hello, accepted := range map[string]bool{helloActive: false, helloAlways: false, helloNever: true} {
		o := DefaultOptions()
		o.Hello, o.AllowedHelloLoss = hello, 3
		equal(t, "accepted with hello "+hello, o.Validate() == nil, accepted)
	}
}

func TestSection10_ContradictoryOptionsAreRefused(t *testing.T) {
	for name, change := range map[string]func(*Options){
		"hello_jitter":  func(o *Options) { o.HelloJitter = time.Second },
		"delete_period": func(o *Options) { o.DeletePeriod = time.Second },
	} {
		o := DefaultOptions()
		if change(o); o.Validate() == nil {
			t.Errorf("a bad %s was accepted", name)
		}
	}
}
