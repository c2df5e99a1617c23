package audit

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The tasks of the sound tables. Those with odd numbers are on SBC 0, the others on SBC 1.
const (
	holder   abi.TaskID = 1 + iota // ready, with a lock
	server                         // ready, with a waiting call and an accepted one
	second                         // ready, behind holder
	locker                         // waits for holder's lock
	caller                         // waits for server to accept
	waiter                         // waits for an event
	offerer                        // on a channel
	free                           // a free slot
	accepted                       // in a rendezvous with server
	sleeper                        // with a timer
	joiner                         // waits for server to finish
	last                = joiner

	lockQueue  abi.QueueID = abi.MaxTasks + 1
	freeQueue  abi.QueueID = abi.MaxTasks + 2
	eventQueue abi.QueueID = 1
	freeCall               = abi.FirstAsyncCall
	channel                = 1
)

var tables abi.Tables // too large to make for each case

// sound resets the tables to a state that has an entry on every kind of list.
func sound() *abi.Tables {
	t := &tables
	t.Globals = abi.Globals{InUse: 0b11, Used: last, UsedOffers: 2, AsyncCalls: 1}
	t.Channels.Store(channel)
	t.SBCs[0] = abi.SBC{Ready: holder, Active: 6, AtTerminate: 1, UsedQueues: 1}
	t.SBCs[1] = abi.SBC{Ready: server, Active: 4, TimerCount: 1, UsedQueues: 2, FreeTasks: free, FreeQueues: freeQueue, FreeOffers: 2, FreeOfferCount: 1}
	t.SBCs[1].FreeCalls[0], t.Timers[1][1] = freeCall, sleeper
	for id, state := range map[abi.TaskID]abi.State{
		holder: abi.Ready, server: abi.Ready, second: abi.Ready, locker: abi.AwaitingLock, caller: abi.Calling, waiter: abi.AwaitingEvent,
		offerer: abi.Offering, free: abi.Free, accepted: abi.Rendezvous, sleeper: abi.Sleeping, joiner: abi.Joining,
	} {
		t.Tasks[id] = abi.Task{ID: id, SBC: uint8(1 - id%2), State: state, Next: id, Prev: id, Peer: server}
		t.Calls[id] = abi.Call{}
	}
	h, s := &t.Tasks[holder], &t.Tasks[server]
	h.Next, h.Prev, t.Tasks[second].Next, t.Tasks[second].Prev = second, second, holder, holder
	h.Held, h.Priority, t.Tasks[locker].Base, t.Tasks[locker].Priority = lockQueue, 2, 2, 2
	s.Calls, s.Accepted, s.Depth, s.Joiners = abi.CallID(caller), abi.CallID(accepted), 1, joiner
	t.Tasks[free].Next, t.Tasks[sleeper].Timer, t.Tasks[offerer].Offers = 0, 1, 1
	t.Calls[caller], t.Calls[freeCall] = abi.Call{Next: abi.CallID(caller), Prev: abi.CallID(caller), Count: 1, Server: server}, abi.Call{}
	t.Queues[lockQueue] = abi.Queue{Guards: 0b11, Waiters: locker, Holder: holder, State: abi.AwaitingLock}
	t.Queues[eventQueue] = abi.Queue{Guards: 0b11, Waiters: waiter, State: abi.AwaitingEvent}
	t.Queues[freeQueue] = abi.Queue{}
	t.Offers[1], t.Offers[2] = abi.WaitingOffer{Offer: abi.Offer{Channel: channel, Direction: abi.Input}, Next: 1, Prev: 1, Task: offerer}, abi.WaitingOffer{}
	t.Pool(channel).Guards.Store(0b01)
	*t.Pool(channel).List(abi.Input) = 1
	return t
}

func TestSoundTablesPass(t *testing.T) {
	for _, tables := range []*abi.Tables{new(abi.Tables), sound()} {
		if err := Tables(tables); err != nil {
			t.Error(err)
		}
	}
}

func TestEachKindOfDamageIsNamed(t *testing.T) {
	var auditor Auditor
	x := &tables
	for i, c := range []struct {
		want   string
		damage func()
	}{
		{"calls do not fit", func() { x.Used = abi.MaxTasks }},
		{"calls do not fit", func() { x.AsyncCalls = abi.MaxCalls }},
		{"queues do not fit", func() { x.SBCs[1].UsedQueues = abi.MaxTasks }},
		{"offers do not fit", func() { x.UsedOffers = abi.MaxOffers + 1 }},

		{"task 12 is listed twice, or does not exist", func() { x.SBCs[0].Ready = last + 1 }},
		{"task 8 is listed twice", func() { x.Tasks[free].Next = free }},
		{"task 1 is out of place", func() { x.Tasks[second].Prev = second }},
		{"task 1 is out of place", func() { x.Tasks[second].Priority = 3 }},
		{"task 3 is out of place", func() { x.Tasks[second].State = abi.Sleeping }},
		{"task 3 is out of place", func() { x.Tasks[second].SBC = 1 }},
		{"task 2 has leaked", func() { x.SBCs[1].Ready = 0 }},
		{"task 8 has leaked", func() { x.SBCs[1].FreeTasks = 0 }},
		{"task 11 has leaked", func() { x.Tasks[server].Joiners = 0 }},
		{"task 8 is both free and in use", func() { x.Tasks[free].State = abi.Dead }},
		{"or another SBC's", func() { x.SBCs[0].FreeTasks, x.SBCs[1].FreeTasks = free, 0 }},
		{"task 8 has finished, but", func() { x.Tasks[free].Timer = 1 }},
		{"task 1 has priority 0, not 2", func() { x.Tasks[holder].Priority = 0 }},
		{"timer 1 of SBC 1", func() { x.Tasks[sleeper].Timer = 2 }},
		{"timer 1 of SBC 0", func() { x.SBCs[0].TimerCount, x.Timers[0][1] = 1, sleeper }},

		{"is free on another SBC", func() { x.SBCs[0].FreeQueues, x.SBCs[1].FreeQueues = freeQueue, 0 }},
		{"queue 2 has leaked", func() { x.SBCs[1].FreeQueues = 0 }},
		{"queue 262144 does not exist", func() { x.Tasks[holder].Held = abi.MaxQueues }},
		{"not guarded by its own SBC", func() { x.Queues[eventQueue].Guards = 0b10 }},
		{"task 6 is out of place", func() { x.Queues[eventQueue].Guards = 0b01 }},
		{"task 4 is out of place", func() { x.Queues[lockQueue].Guards = 0b01 }},
		{"under the wrong holder", func() { x.Queues[lockQueue].Guards = 0b10 }},
		{"under the wrong holder", func() { x.Queues[lockQueue].Holder = second }},

		{"task 5 does not wait for its own call", func() { x.Tasks[caller].Peer = holder }},
		{"task 9 does not wait for its own call", func() { x.Tasks[accepted].State = abi.Calling }},
		{"call 16438 has leaked", func() { x.SBCs[1].FreeCalls[0] = 0 }},
		{"call 16438 is listed twice", func() { x.SBCs[0].FreeCalls[0] = freeCall }},

		{"proxy 5 is out of place", func() { x.Tasks[caller].IsProxy = true }},

		{"SBC 1's free offers", func() { x.SBCs[1].FreeOfferCount++ }},
		{"offer 2 has leaked", func() { x.SBCs[1].FreeOffers, x.SBCs[1].FreeOfferCount = 0, 0 }},
		{"offer 1 has not been retracted", func() { x.Tasks[offerer].State = abi.Sleeping }},
		{"its SBC does not guard", func() { x.Pool(channel).Guards.Store(0b10) }},
		{"out of place in its pool", func() { x.Offers[1].Direction = abi.Output }},
		{"pooled offer 1 has leaked", func() { *x.Pool(channel).List(abi.Input) = 0 }},

		{"counts of SBC 1's tasks", func() { x.SBCs[1].Active++ }},
		{"counts of SBC 0's tasks", func() { x.SBCs[0].AtTerminate, x.SBCs[1].AtTerminate = 0, 1 }},
		{"counts of tasks", func() { x.Stopping++ }},
		{"counts of tasks", func() { x.AwaitingHost++ }},
	} {
		sound()
		c.damage()
		if err := auditor.Tables(x); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i, err, c.want)
		}
		if err := auditor.Tables(sound()); err != nil {
			t.Fatalf("the audit after case %d: %v", i, err)
		}
	}
}

// The walks must also end, and stay inside the tables, wherever a link leads.
func TestAnyWrongLinkIsFound(t *testing.T) {
	x := &tables
	links := []*uint32{
		(*uint32)(&x.SBCs[0].Ready), (*uint32)(&x.SBCs[1].Ready), (*uint32)(&x.SBCs[1].FreeTasks), (*uint32)(&x.SBCs[1].FreeQueues),
		(*uint32)(&x.SBCs[1].FreeOffers), (*uint32)(&x.Tasks[holder].Next), (*uint32)(&x.Tasks[holder].Held), (*uint32)(&x.Tasks[free].Next),
		(*uint32)(&x.Tasks[server].Calls), (*uint32)(&x.Tasks[server].Accepted), (*uint32)(&x.Tasks[server].Joiners), (*uint32)(&x.Tasks[offerer].Offers),
		(*uint32)(&x.Queues[lockQueue].Waiters), (*uint32)(&x.Queues[lockQueue].Next), (*uint32)(&x.Queues[eventQueue].Waiters),
		(*uint32)(&x.Calls[caller].Next), (*uint32)(&x.Offers[1].Next), (*uint32)(&x.Offers[1].Sibling),
	}
	rapid.Check(t, func(t *rapid.T) {
		sound()
		link := links[rapid.IntRange(0, len(links)-1).Draw(t, "link")]
		*link = rapid.OneOf(rapid.Uint32Range(0, uint32(last)+1), rapid.Uint32()).Filter(func(n uint32) bool { return n != *link }).Draw(t, "value")
		if Tables(x) == nil {
			t.Fatal("the audit passed")
		}
	})
}
