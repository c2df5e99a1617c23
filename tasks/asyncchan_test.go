package tasks

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
)

func (c AsyncChan[T]) undelivered() (messages []T) {
	for letter := (*abi.MessageQueue)(gotask.At(c.queue())).First; letter != 0; letter = *(*abi.Addr)(gotask.At(letter)) {
		messages = append(messages, decode[T](gotask.At(letter+linkSize)))
	}
	return messages
}

// The invariants have the numbers that Sivilotti's paper on CC++ gives them. The
// receivers outrank the sender on its SBC, so it sees the channel only at rest.
func TestAsyncChanInvariants12To21(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		script := rapid.SliceOfN(rapid.IntRange(-3, 4), 10, 60).Draw(r, "a receiver's priority, or a send if not above 0")
		var broken []int
		require := func(invariant int, holds bool) {
			if !holds {
				broken = append(broken, invariant)
			}
		}
		c, _ := NewAsyncChan[string]()
		defer c.Free()
		var sent, received, slots []string // slots are in the order in which the receives began
		var receivers []Process
		Run(func(t *Task) {
			for i := 0; i < len(script) || len(sent) < len(slots); i++ {
				if k := len(slots); i < len(script) && script[i] > 0 {
					slots = append(slots, "")
					p, _ := t.Go(func(t *Task) {
						message := c.Receive(t)
						slots[k], received = message, append(received, message)
					}, Priority(script[i]))
					receivers = append(receivers, p)
				} else {
					sent = append(sent, fmt.Sprint("message ", i))
					c.Send(t, sent[len(sent)-1])
				}
				iR, cR, cS, undelivered := len(slots), len(received), len(sent), c.undelivered()
				waiting := slices.DeleteFunc(slices.Clone(receivers), func(p Process) bool { return p.State(t) != Active })
				if require(18, cR <= cS); cR > cS {
					continue
				}
				require(12, cR == min(iR, cS))
				require(13, slices.Equal(received, sent[:cR]))
				require(14, len(waiting) == iR-cR)
				require(15, slices.Equal(waiting, receivers[cR:]))
				require(16, len(undelivered) == cS-cR)
				require(17, slices.Equal(undelivered, sent[cR:]))
				require(19, len(waiting) == 0 || len(undelivered) == 0)
				require(20, slices.Equal(received, slots[:cR]))
				require(21, slices.Equal(sent[:cR], slots[:cR]))
			}
		})
		if broken != nil {
			r.Fatalf("broken invariants: %v", broken)
		}
	})
}

// Tasks on all the SBCs send and receive at once. Each sees every sender's messages in order, and none is lost.
func TestAsyncChanInvariant13UnderContention(t *testing.T) {
	const senders, each = 4, 300
	type channels struct{ Work, Sums AsyncChan[[2]int] }
	var c channels
	c.Work, _ = NewAsyncChan[[2]int]()
	c.Sums, _ = NewAsyncChan[[2]int]()
	defer c.Work.Free()
	defer c.Sums.Free()
	Run(func(m *Task) {
		ParFor(m, 2*senders, func(t *Task, i int, c channels) {
			var last [senders]int
			sum, disorders := 0, 0
			for n := 1; n <= each; n++ {
				if i < senders {
					c.Work.Send(t, [2]int{i, n})
					t.Yield()
					continue
				}
				got := c.Work.Receive(t)
				if got[1] <= last[got[0]] {
					disorders++
				}
				last[got[0]], sum = got[1], sum+got[1]
			}
			c.Sums.Send(t, [2]int{sum, disorders})
		}, c)
		var total [2]int
		for range 2 * senders {
			got := c.Sums.Receive(m)
			total[0], total[1] = total[0]+got[0], total[1]+got[1]
		}
		if want := [2]int{senders * each * (each + 1) / 2, 0}; total != want {
			t.Errorf("the sum and the disorders are %v, want %v", total, want)
		}
	})
}

func TestAsyncChanOutlivesAnAbortedReceiver(t *testing.T) {
	if _, err := NewAsyncChan[*int](); !errors.Is(err, ErrPointer) {
		t.Errorf("a channel of pointers gave %v", err)
	}
	c, _ := NewAsyncChan[int]()
	defer c.Free()
	Run(func(m *Task) {
		got := 0
		receive := func(t *Task) { got += c.Receive(t) }
		first, _ := m.Go(receive, Priority(1))
		m.Go(receive, Priority(1))
		first.Abort(m)
		c.Send(m, 7)
		if m.Wait(); got != 7 {
			t.Errorf("got %d, want 7", got)
		}
	})
}
