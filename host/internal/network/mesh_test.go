package network

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"
)

// pair joins two members whose clocks stand still, so that no test passes thanks to a timeout.
func pair(t testing.TB, a Access, first, second Receiver) (*Mesh, *Mesh) {
	return join(t, dial(t, a, never), 0, 2, first), join(t, dial(t, a, never), 1, 2, second)
}

func locked[T any](m *Mesh, f func() T) T {
	m.mu.Lock()
	defer m.mu.Unlock()
	return f()
}

func TestRecordsOfEverySizeArrive(t *testing.T) {
	t.Parallel()
	got := make(chan string, 1)
	m, _ := pair(t, embed(t), takeAll, into(got))
	large := bytes.Repeat(noise, 18)
	for _, size := range []int{0, 1, maxFrame - headerSize - prefixSize, maxFrame, window, MaxRecord, 2} {
		check(t, m.Send(deadline(t), 1, large[:size]))
		check(t, m.Flush(deadline(t), 1))
		if len(got) == 0 || <-got != string(large[:size]) {
			t.Fatalf("the record of %d bytes was not taken whole before Flush returned", size)
		}
	}
	if m.Send(t.Context(), 1, large[:MaxRecord+1]) == nil || m.Send(t.Context(), 2, nil) == nil || m.Flush(t.Context(), -1) == nil {
		t.Error("a bad argument was accepted")
	}
	m.tick()
	if locked(m, func() int { return cap(m.peers[1].out.buf) }) > maxFrame {
		t.Error("the large record's memory was kept")
	}
}

func TestJoinChecksItsArguments(t *testing.T) {
	t.Parallel()
	c := dial(t, embed(t), never)
	for _, run := range []string{"", "a.b", "*", ">", "a b", "a\n", strings.Repeat("x", 65)} {
		if _, err := Join(c, run, 0, 2, takeAll); err == nil {
			t.Errorf("run %q was accepted", run)
		}
	}
	for _, n := range [][2]int{{0, 0}, {0, 66}, {-1, 2}, {2, 2}} {
		if _, err := Join(c, "run", n[0], n[1], takeAll); err == nil {
			t.Errorf("member %d of %d was accepted", n[0], n[1])
		}
	}
}

func TestSixtyFiveMembersAndOnlyThePairsThatTalk(t *testing.T) {
	t.Parallel()
	c, counts := dial(t, embed(t), never), make([]int, maxMembers)
	stranger, err := Join(c, "other", 0, 2, func(int, []byte) bool { t.Error("two runs met"); return true })
	check(t, err)
	defer stranger.Close()
	meshes := []*Mesh{join(t, c, 0, maxMembers, expectNumbered(t, counts, 100))}
	for id := 1; id < maxMembers; id++ {
		meshes = append(meshes, join(t, c, id, maxMembers, takeAll))
	}
	for id, m := range meshes {
		check(t, m.Send(deadline(t), 0, numbered(0, 100)))
		check(t, m.Flush(deadline(t), 0))
		if id > 0 && locked(m, func() bool { return slices.ContainsFunc(m.peers[1:], func(p *peer) bool { return p != nil }) }) {
			t.Errorf("member %d has a link that it never used", id)
		}
	}
	if meshes[0].Close(); slices.Min(counts) != 1 || slices.Max(counts) != 1 {
		t.Errorf("records by member: %v", counts)
	}
}

func TestConcurrentSendersKeepTheirOrder(t *testing.T) {
	t.Parallel()
	const senders, records, limit = 4, 200, 20_000
	counts := make([]int, senders)
	expect := expectNumbered(t, counts, limit)
	var calls atomic.Int32
	var receiver atomic.Pointer[Mesh]
	m, other := pair(t, embed(t), takeAll, func(_ int, record []byte) bool {
		if calls.Add(1)%7 == 0 {
			go receiver.Load().Resume() // races with the refusal
			return false
		}
		return expect(int(record[0]), record[1:])
	})
	receiver.Store(other)
	ctx := deadline(t)
	var group sync.WaitGroup
	for sender := range senders {
		group.Go(func() {
			for n := range records {
				if err := m.Send(ctx, 1, append([]byte{byte(sender)}, numbered(n, limit)...)); err != nil {
					t.Error(err)
				}
			}
			if err := m.Flush(ctx, 1); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if other.Close(); slices.Min(counts) != records {
		t.Errorf("records by sender: %v", counts)
	}
}

func TestAPeerMayJoinLate(t *testing.T) {
	t.Parallel()
	a, got := embed(t), make(chan string, 1)
	m := join(t, dial(t, a, never), 0, 2, takeAll)
	check(t, m.Send(t.Context(), 1, []byte("early")))
	check(t, m.conn.Flush())
	join(t, dial(t, a, never), 1, 2, into(got))
	if record := next(t, got); record != "early" {
		t.Errorf("got %q", record)
	}
}

func TestAPingPongNeedsNoOtherMessage(t *testing.T) {
	t.Parallel()
	got := make(chan string, 1)
	a, b := pair(t, embed(t), into(got), into(got))
	exchange := func(times int) uint64 {
		for range times {
			check(t, a.Send(t.Context(), 1, []byte("ping")))
			next(t, got)
			check(t, b.Send(t.Context(), 0, []byte("pong")))
			next(t, got)
		}
		return a.conn.Stats().OutMsgs + b.conn.Stats().OutMsgs
	}
	if before, after := exchange(3), exchange(100); after-before != 200 {
		t.Errorf("100 exchanges took %d messages", after-before)
	}
}

func TestARefusalHoldsBackOnlyThatPeer(t *testing.T) {
	t.Parallel()
	const limit = 100_000
	a, counts := embed(t), make([]int, 3)
	expect := expectNumbered(t, counts, limit)
	var willing atomic.Bool
	var refusals atomic.Int32
	receiver := join(t, dial(t, a, never), 0, 3, func(from int, record []byte) bool {
		if from == 1 && !willing.Load() {
			refusals.Add(1)
			return false
		}
		return expect(from, record)
	})
	held, free := join(t, dial(t, a, never), 1, 3, takeAll), join(t, dial(t, a, never), 2, 3, takeAll)
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	sent, size := 0, 0
	for ; size < 2*window && held.Send(impatient, 0, numbered(sent, limit)) == nil; sent++ {
		size += prefixSize + len(numbered(sent, limit))
	}
	if size < window || size > window+limit+8 {
		t.Fatalf("Send blocked after %d bytes", size)
	}
	eventually(t, func() bool {
		return locked(receiver, func() bool { return receiver.peers[1] != nil && receiver.peers[1].received == uint64(size) })
	})
	if err := held.Flush(impatient, 0); !errors.Is(err, context.Canceled) || refusals.Load() != 1 {
		t.Fatalf("Flush returned %v after %d refusals", err, refusals.Load())
	}
	check(t, free.Send(deadline(t), 0, numbered(0, limit)))
	check(t, free.Flush(deadline(t), 0))

	willing.Store(true)
	receiver.Resume()
	check(t, held.Send(deadline(t), 0, numbered(sent, limit)))
	check(t, held.Flush(deadline(t), 0))
	if receiver.Close(); !slices.Equal(counts, []int{0, sent + 1, 1}) {
		t.Errorf("records by member: %v", counts)
	}
}

func TestAResumeBeforeTheRefusalIsNotLost(t *testing.T) {
	t.Parallel()
	var receiver atomic.Pointer[Mesh]
	calls := 0
	m, other := pair(t, embed(t), takeAll, func(int, []byte) bool {
		receiver.Load().Resume()
		calls++
		return calls == 3
	})
	receiver.Store(other)
	check(t, m.Send(t.Context(), 1, nil))
	check(t, m.Flush(deadline(t), 1))
}

func TestCloseUnblocksSendAndFlush(t *testing.T) {
	t.Parallel()
	for _, end := range []func(*Mesh){(*Mesh).Close, func(m *Mesh) { m.conn.Close() }} {
		m := join(t, dial(t, embed(t), never), 0, 2, takeAll)
		check(t, m.Send(t.Context(), 1, noise))
		results := make(chan error)
		go func() { results <- m.Send(t.Context(), 1, nil) }()
		go func() { results <- m.Flush(t.Context(), 1) }()
		eventually(t, func() bool { return locked(m, func() bool { return m.peers[1].progress != nil }) })
		end(m)
		if slices.Contains([]error{next(t, results), next(t, results), m.Send(t.Context(), 0, nil)}, nil) {
			t.Error("a call succeeded")
		}
	}
}

func TestCloseWaitsForTheReceiverAndAcknowledges(t *testing.T) {
	t.Parallel()
	entered := make(chan *Mesh)
	calls := 0
	m, other := pair(t, embed(t), takeAll, func(int, []byte) bool {
		<-(<-entered).closed
		calls++
		return true
	})
	check(t, m.Send(t.Context(), 1, []byte("taken")))
	check(t, m.Send(t.Context(), 1, []byte("late")))
	entered <- other
	if other.Close(); calls != 1 {
		t.Errorf("%d calls had ended", calls)
	}
	eventually(t, func() bool { return locked(m, func() bool { return m.peers[1].peerTaken == prefixSize+5 }) })
}

func TestOnlyTheSilentPeerIsLost(t *testing.T) {
	t.Parallel()
	a := embed(t)
	m := join(t, dial(t, a, never), 0, 3, takeAll)
	join(t, dial(t, a, never), 1, 3, takeAll)
	m.Watch(1)
	m.Watch(2)
	for range 3 * silenceTicks {
		m.tick()
		eventually(t, func() bool { return locked(m, func() bool { return m.peers[1].silent < heartbeatTicks }) })
	}
	if len(m.Lost()) != 1 || <-m.Lost() != 2 {
		t.Error("member 2 was not the one report")
	}
}

func TestTheClockReportsALostPeer(t *testing.T) {
	t.Parallel()
	m := join(t, dial(t, embed(t), fast), 0, 2, takeAll)
	m.Watch(1)
	if lost := next(t, m.Lost()); lost != 1 {
		t.Errorf("lost member %d", lost)
	}
}

func TestASlowReceiverBlamesNoPeer(t *testing.T) {
	t.Parallel()
	entered, leave := make(chan bool, 2), make(chan bool)
	defer close(leave)
	sender, m := pair(t, embed(t), takeAll, func(int, []byte) bool {
		entered <- true
		<-leave
		return true
	})
	m.Watch(0)
	check(t, sender.Send(t.Context(), 1, nil))
	check(t, sender.Send(t.Context(), 1, nil))
	next(t, entered)
	for range 2 * silenceTicks {
		m.tick()
	}
	// The second call is on a goroutine of its own, so heartbeats are answered during it.
	leave <- true
	next(t, entered)
	sender.Watch(1)
	for range heartbeatTicks {
		sender.tick()
	}
	eventually(t, func() bool { return locked(sender, func() bool { return sender.peers[1].acked == 2*prefixSize }) })
	if len(m.Lost()) > 0 || locked(m, func() bool { return m.inline }) {
		t.Error("the slow Receiver kept heartbeats from being read")
	}
}

func TestStrayMessagesAreIgnored(t *testing.T) {
	t.Parallel()
	got := make(chan string, 1)
	m, _ := pair(t, embed(t), takeAll, into(got))
	for _, b := range [][]byte{nil, noise[:100], frame{from: 2, flags: flagPoll}.appendTo(nil), frame{received: 9, data: make([]byte, 4)}.appendTo(nil)} {
		check(t, m.conn.Publish(m.subject(1), b))
	}
	check(t, m.Send(t.Context(), 1, []byte("real")))
	if record := next(t, got); record != "real" {
		t.Errorf("got %q", record)
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	payload := noise[:64]
	b.Run("nats", func(b *testing.B) {
		a := embed(b)
		var conns [2]*nats.Conn
		for i := range conns {
			nc, err := nats.Connect(a.URL)
			check(b, err)
			defer nc.Close()
			conns[i] = nc
		}
		_, err := conns[1].Subscribe("echo", func(msg *nats.Msg) { _ = msg.Respond(msg.Data) })
		check(b, errors.Join(err, conns[1].Flush()))
		for b.Loop() {
			if _, err := conns[0].Request("echo", payload, hung); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("mesh", func(b *testing.B) {
		a, requests, answers := embed(b), make(chan bool, 1), make(chan bool, 1)
		defer close(requests)
		client := join(b, dial(b, a, tickPeriod), 0, 2, func(int, []byte) bool { answers <- true; return true })
		echo := join(b, dial(b, a, tickPeriod), 1, 2, func(int, []byte) bool { requests <- true; return true })
		ctx := b.Context()
		go func() {
			for range requests {
				_ = echo.Send(ctx, 0, payload)
			}
		}()
		for b.Loop() {
			if err := client.Send(ctx, 1, payload); err != nil {
				b.Fatal(err)
			}
			<-answers
		}
	})
}

func BenchmarkStream(b *testing.B) {
	a, record := embed(b), noise[:16<<10]
	m := join(b, dial(b, a, tickPeriod), 0, 2, takeAll)
	join(b, dial(b, a, tickPeriod), 1, 2, takeAll)
	b.SetBytes(int64(len(record)))
	for b.Loop() {
		check(b, m.Send(b.Context(), 1, record))
	}
	check(b, m.Flush(b.Context(), 1))
}
