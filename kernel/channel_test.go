//go:build !tamago

package kernel

import (
	"math/rand/v2"
	"sync"
	"testing"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

func input(channel uint64) abi.Offer { return abi.Offer{Channel: channel, Direction: abi.Input} }

func output(channel, value uint64) abi.Offer {
	return abi.Offer{Channel: channel, Direction: abi.Output, Value: value}
}

func (t task) channel() uint64 { return uint64(t.do(abi.OpChannel)) }

// offer keeps the row on t's stack, as C does.
func (t task) offer(limit time.Duration, offers ...abi.Offer) (place abi.Error, value uint64) {
	addr := t.tables.Tasks[t.Local.Self.ID()].Local - abi.Addr(offerSize)*abi.Addr(len(offers))
	copy(unsafe.Slice((*abi.Offer)(t.Machine.At(addr)), len(offers)), offers)
	r := t.Call(abi.OpOffer, uint64(addr), uint64(len(offers)), uint64(limit))
	return abi.Error(r[0]), uint64(r[1])
}

func placeOf(place abi.Error, _ uint64) abi.Error { return place }

func TestOnePairFiresAndTheRestAreRetracted(t *testing.T) {
	ordered(t, func(m task) {
		a, b := m.channel(), m.channel()
		m.create(0, 0, func(t task) {
			place, value := t.offer(forever, output(a, 1), input(b), input(a))
			t.note("received %d at %d", value, place)
		})
		m.settle()
		m.note("sent at %d", placeOf(m.offer(forever, abi.Offer{}, output(b, 7))))
		m.want("what is left", placeOf(m.offer(0, input(a), output(a, 0), output(b, 0))), abi.ErrTimeout)
		m.want("with itself", placeOf(m.offer(1000, input(a), output(a, 0))), abi.ErrTimeout)
	}, "received 7 at 2", "sent at 2")
}

func TestTheOldestPartnerIsChosen(t *testing.T) {
	ordered(t, func(m task) {
		a := m.channel()
		for range abi.MaxPools - 1 {
			m.channel()
		}
		b := m.channel() // it shares a's pools
		for i, c := range []uint64{b, a, b, a} {
			m.create(0, 1, func(t task) { t.offer(forever, output(c, uint64(i))) })
		}
		_, value := m.offer(0, input(a))
		m.note("%d", value)
		for range 3 {
			_, value := m.offer(0, input(a), input(b))
			m.note("%d", value)
		}
	}, "1", "0", "2", "3")
}

func TestEveryWayToMeetGetsItsTurn(t *testing.T) {
	ordered(t, func(m task) {
		a, b := m.channel(), m.channel()
		m.create(0, 1, func(t task) {
			for {
				t.offer(forever, output(a, 0), output(a, 1), output(b, 2))
			}
		})
		ways := map[[2]uint64]bool{}
		for range 300 {
			place, value := m.offer(forever, input(a), input(b), input(b))
			ways[[2]uint64{uint64(place), value}] = true
		}
		m.want("ways", len(ways), 4)
	})
}

func TestBadOffersAndAbortsLeaveNothing(t *testing.T) {
	ordered(t, func(m task) {
		a := m.channel()
		victim := m.create(0, 1, func(t task) { t.offer(time.Hour, output(a, 1), input(a)); t.note("went on") })
		for _, bad := range []abi.Offer{input(0), input(a + 1), {Channel: a, Direction: 3}} {
			m.want("a bad offer", placeOf(m.offer(0, input(a), bad)), abi.ErrChannel)
		}
		m.want("no offer", placeOf(m.offer(forever, abi.Offer{})), abi.ErrNothingOpen)
		m.want("a bad row", m.do(abi.OpOffer, 8, 1, 0), abi.ErrAddress)
		m.want("too many", m.do(abi.OpOffer, m.alloc(), 1<<62, 0), abi.ErrOffers)
		m.do(abi.OpAbort, victim)
		m.want("afterwards", placeOf(m.offer(0, input(a), output(a, 0))), abi.ErrTimeout)
		m.want("free offers", m.tables.SBCs[0].FreeOfferCount, m.tables.UsedOffers)
	})
}

func TestOnlyMainOrATimeLimitKeepsAProgramWaitingOnChannels(t *testing.T) {
	ordered(t, func(m task) {
		m.create(0, 0, func(t task) {
			t.offer(time.Millisecond, input(t.channel()))
			t.note("timed out")
			t.offer(forever, input(t.channel()))
		})
	}, "timed out")
	boot(t, 2, noSlices, func(m task) { m.offer(forever, input(m.channel())) }).expect(abi.Deadlocked)
}

// Tasks make random selects, some with time limits. Each value is unique, and must
// be received once if its sender was told that it went, and otherwise never.
func TestRandomSelectsPairExactlyOnce(t *testing.T) {
	type end struct{ task, channel uint64 }
	const tasks, channels, rounds = 6, 3, 400
	for _, sbcs := range []int{1, 2, 4} {
		var mu sync.Mutex
		ends := map[abi.Direction]map[uint64]end{abi.Input: {}, abi.Output: {}}
		play := func(p task, id uint64) {
			random := rand.New(rand.NewPCG(id, uint64(sbcs)))
			for round := range uint64(rounds) {
				offers := make([]abi.Offer, 1+random.IntN(4))
				for i := range offers {
					offers[i] = abi.Offer{Channel: 1 + random.Uint64N(channels), Direction: abi.Direction(random.IntN(3)), Value: id<<32 | round<<8 | uint64(i)}
				}
				place, value := p.offer([]time.Duration{0, 30 * time.Microsecond, forever, forever}[random.IntN(4)], offers...)
				if place < 0 {
					continue
				}
				fired := offers[place-1]
				if fired.Direction == abi.Output {
					value = fired.Value
				}
				mu.Lock()
				if _, again := ends[fired.Direction][value]; again {
					t.Errorf("%#x passed twice", value)
				}
				ends[fired.Direction][value] = end{id, fired.Channel}
				mu.Unlock()
			}
		}
		boot(t, sbcs, 200*time.Microsecond, func(m task) {
			for range channels {
				m.channel()
			}
			for id := range uint64(tasks) {
				m.create(abi.AnySBC, int64(id%2), func(p task) { play(p, id) })
			}
		}).expect(abi.Exited)

		sent, received := ends[abi.Output], ends[abi.Input]
		if len(sent) != len(received) || len(sent) == 0 {
			t.Errorf("on %d SBCs, %d were sent and %d received", sbcs, len(sent), len(received))
		}
		for value, from := range sent {
			if to, found := received[value]; !found || to.channel != from.channel || to.task == from.task {
				t.Errorf("%#x went from %v to %v", value, from, to)
			}
		}
	}
}

func TestIrregularSlicesFollowTheirSeed(t *testing.T) {
	const slice = 100_000
	tables := new(abi.Tables)
	lengths := func(seed uint64) (row [100]int64) {
		tables.Boot = abi.Boot{Slice: slice, Irregular: true, Jitter: seed}
		k := &Kernel{tables: tables}
		for i := range row {
			if row[i] = k.sliceLength(); row[i] < slice/5 || row[i] > slice*7/4 {
				t.Errorf("a slice of %d ns", row[i])
			}
		}
		return row
	}
	if first := lengths(1); first != lengths(1) || first == lengths(2) || first[0] == first[1] {
		t.Errorf("seed 1 gives %v", first)
	}
}
