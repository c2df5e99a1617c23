package network

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// A simulation is two links and the frames under way to each.
type simulation struct {
	*testing.T
	links         [2]link
	wire          [2][][]byte
	pushed, taken [2]int // records, by their sender
	recordLimit   int
}

func simulate(t *testing.T, recordLimit int) *simulation {
	return &simulation{T: t, links: [2]link{newLink(), newLink()}, recordLimit: recordLimit}
}

func (s *simulation) push(side int) {
	if s.links[side].hasRoom() {
		s.links[side].push(numbered(s.pushed[side], s.recordLimit))
		s.pushed[side]++
	}
}

func (s *simulation) transmit(side, maxData int) {
	for l := &s.links[side]; l.hasOutput(); {
		s.wire[1-side] = append(s.wire[1-side], l.output(maxData).appendTo(nil))
	}
}

func (s *simulation) arrive(side, i int) {
	f, err := decodeFrame(s.wire[side][i])
	if err != nil {
		s.Fatal(err)
	}
	s.drop(side, i)
	s.links[side].input(f)
	checkLink(s.T, &s.links[side])
	if s.links[side].peerTaken > s.links[1-side].taken {
		s.Fatal("a record counts as taken before it is")
	}
}

func (s *simulation) drop(side, i int) {
	wire := s.wire[side]
	copy(wire[1:], wire[:i]) // costs nothing for the oldest frame, which is the usual one
	s.wire[side] = wire[1:]
}

func (s *simulation) take(side int) bool {
	record, ok := s.links[side].peek()
	if ok {
		if !bytes.Equal(record, numbered(s.taken[1-side], s.recordLimit)) {
			s.Fatalf("record %d is wrong", s.taken[1-side])
		}
		s.links[side].take(record)
		s.taken[1-side]++
	}
	return ok
}

// settle runs a faultless network, without ticks, until it is quiet.
func (s *simulation) settle(taking bool) {
	for quiet := false; !quiet; quiet = !s.links[0].hasOutput() && !s.links[1].hasOutput() {
		for side := range 2 {
			s.transmit(1-side, maxFrame-headerSize)
			for len(s.wire[side]) > 0 {
				s.arrive(side, 0)
			}
			for taking && s.take(side) {
			}
		}
	}
}

// play does one step for each two bytes of script, and then requires a faultless network to deliver the rest.
func (s *simulation) play(script []byte) {
	for ; len(script) >= 2; script = script[2:] {
		side, step, n := int(script[0]&1), script[0]>>1%16, int(script[1])
		l, waiting := &s.links[side], len(s.wire[side])
		switch {
		case step < 3:
			s.push(side)
		case step < 5:
			s.transmit(side, 1+s.recordLimit/50+n*n*s.recordLimit>>20)
		case step < 7:
			s.take(side)
		case step == 7:
			l.tick()
		case step == 8 && n < 200:
			l.poll()
		case step == 8:
			l.reconnected()
		case waiting == 0:
		case step == 9:
			s.drop(side, n%waiting)
		case step == 10:
			s.wire[side] = append(s.wire[side], s.wire[side][n%waiting])
		case step == 11:
			s.arrive(side, n%waiting)
		default:
			for range min(1+n%64, waiting) {
				s.arrive(side, 0)
			}
		}
	}
	for range 2 * retransmitTicks {
		s.settle(true)
		s.links[0].tick()
		s.links[1].tick()
	}
	s.settle(true)
	for side, l := range s.links {
		if s.taken[side] != s.pushed[side] || l.peerTaken != l.end {
			s.Fatalf("of %d records %d were taken, and %d bytes are unacknowledged", s.pushed[side], s.taken[side], l.end-l.peerTaken)
		}
	}
}

func checkLink(t *testing.T, l *link) {
	if !slices.IsSorted([]uint64{l.peerTaken, l.acked, l.polled, l.sent, l.maxSent, l.end, l.peerTaken + maxBacklog}) ||
		!slices.IsSorted([]uint64{l.toldTaken, l.taken, l.received, l.taken + maxBacklog}) || l.maxSent > l.acked+maxFlight ||
		uint64(len(l.out.bytes())) != l.end-l.acked || uint64(len(l.in.bytes())) != l.received-l.taken {
		broken := *l
		broken.in, broken.out = queue{}, queue{}
		t.Fatalf("an invariant is broken: %+v", broken)
	}
}

var recordLimits = []int{1, 40, 3000, 300_000}

func TestLinksSurviveLossDuplicationAndReordering(t *testing.T) {
	for seed := range 200 {
		script := make([]byte, 1500)
		rand.NewChaCha8([32]byte{byte(seed)}).Read(script)
		limit := recordLimits[seed%3]
		if seed%20 == 0 {
			limit = recordLimits[3]
		}
		t.Run("", func(t *testing.T) { simulate(t, limit).play(script) })
	}
}

func FuzzSchedule(f *testing.F) {
	for i := range recordLimits {
		f.Add(uint8(i), noise[i*200:][:200])
	}
	f.Fuzz(func(t *testing.T, size uint8, script []byte) {
		simulate(t, recordLimits[int(size)%len(recordLimits)]).play(script[:min(len(script), 2000)])
	})
}

var sampleFrames = []frame{
	{},
	{flags: flagPoll, from: 64, data: []byte("\x02\x00\x00\x00hi")},
	{flags: flagResend, received: 10, taken: 8},
	{offset: 1<<64 - 1, data: []byte("wraps")},
	{received: 1<<64 - 1, taken: 1<<64 - 1},
	{data: []byte("\xff\xff\xff\xff")},
}

func FuzzDecodeFrame(f *testing.F) {
	for _, sample := range sampleFrames {
		f.Add(sample.appendTo(nil))
		f.Add(sample.appendTo(nil)[1:])
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if decoded, err := decodeFrame(b); err == nil && !bytes.Equal(decoded.appendTo(nil), b) {
			t.Errorf("%x decodes to %+v", b, decoded)
		}
	})
}

func FuzzArbitraryFrames(f *testing.F) {
	for _, a := range sampleFrames {
		for _, b := range sampleFrames {
			f.Add(a.appendTo(nil), b.appendTo(nil))
		}
	}
	f.Fuzz(func(t *testing.T, a, b []byte) {
		s := simulate(t, 40)
		l := &s.links[0]
		for _, message := range [][]byte{a, b, a, b} {
			s.push(0)
			s.transmit(0, 16)
			if decoded, err := decodeFrame(message); err == nil {
				l.input(decoded)
			}
			if record, ok := l.peek(); ok {
				l.take(record)
			}
			l.tick()
			checkLink(t, l)
		}
	})
}

func TestMalformedFramesAreRejected(t *testing.T) {
	for name, b := range map[string][]byte{
		"short":          frame{}.appendTo(nil)[:headerSize-1],
		"long":           frame{data: noise[:maxFrame]}.appendTo(nil),
		"version":        append([]byte{frameVersion + 1}, make([]byte, headerSize)...),
		"flag":           frame{flags: 4}.appendTo(nil),
		"member":         frame{from: maxMembers}.appendTo(nil),
		"taken too soon": frame{taken: 1}.appendTo(nil),
	} {
		if _, err := decodeFrame(b); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestAPeerThatIgnoresTheWindowIsNotBuffered(t *testing.T) {
	l := newLink()
	for offset := uint64(0); offset < 2*maxBacklog; offset += 1 << 15 {
		l.input(frame{offset: offset, data: noise[:1<<15]})
	}
	checkLink(t, &l)
}

func TestACorruptStreamLosesThePeer(t *testing.T) {
	l := newLink()
	l.input(frame{data: []byte("\xff\xff\xff\xff")})
	if _, ok := l.peek(); ok || !l.tick() || l.tick() {
		t.Error("the peer was not reported exactly once")
	}
}

func TestAGapIsFilledWithoutATimeout(t *testing.T) {
	s := simulate(t, 40)
	for range 3 {
		s.push(0)
		s.transmit(0, 100)
	}
	s.drop(1, 1)
	if s.settle(true); s.taken[0] != 3 {
		t.Errorf("%d of 3 records arrived", s.taken[0])
	}
}

func TestSilence(t *testing.T) {
	watch, send := func(s *simulation) { s.links[0].watched = true }, func(s *simulation) { s.push(0) }
	for name, c := range map[string]struct {
		start  func(*simulation)
		alive  bool
		lostAt []int
	}{
		"watched and dead":     {watch, false, []int{silenceTicks}},
		"sent to and dead":     {send, false, []int{silenceTicks}},
		"unused and dead":      {func(*simulation) {}, false, nil},
		"watched and idle":     {watch, true, nil},
		"sent to and refusing": {send, true, nil},
	} {
		s := simulate(t, 40)
		c.start(s)
		var lostAt []int
		for tick := 1; tick <= 36000; tick++ {
			if s.links[0].tick() {
				lostAt = append(lostAt, tick)
			}
			if c.alive {
				s.links[1].tick()
				s.settle(false)
			}
		}
		if !slices.Equal(lostAt, c.lostAt) {
			t.Errorf("%s: lost at ticks %v, want %v", name, lostAt, c.lostAt)
		}
	}
}

func TestAPinnedQueueKeepsItsBytesInPlace(t *testing.T) {
	var q queue
	q.push(noise[:100])
	q.drop(90)
	held := q.bytes()
	q.pinned = true
	q.push(noise[100:190])
	if !bytes.Equal(held, noise[90:100]) || !bytes.Equal(q.bytes(), noise[90:190]) {
		t.Error("the bytes changed")
	}
}
