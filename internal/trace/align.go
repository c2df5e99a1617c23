package trace

import (
	"math"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Each machine has its own clock. No message arrives before it is sent, so the messages each way
// between two machines bound the difference of their clocks from both sides. The middle is taken.
// Clocks also drift, so one that is still too early for a message is set forward there.

type messageID struct {
	from, to uint8
	number   uint32
}

// message identifies that of a TraceTransmit or a TraceReceive on one machine.
func (s *step) message(machine int) messageID {
	if s.kind == abi.TraceTransmit {
		return messageID{uint8(machine), s.machine, s.number}
	}
	return messageID{s.machine, uint8(machine), s.number}
}

// delays has the least time that a message has seemed to take from one machine
// to another: that of its arrival by one clock, less that of its sending by the other.
type delays map[[2]int]int64

func (d delays) note(from, to int, sent, received int64) {
	if least, known := d[[2]int{from, to}]; !known || received-sent < least {
		d[[2]int{from, to}] = received - sent
	}
}

// matchMessages sets follows in the steps that receive a message whose sending is known, and returns their delays.
func matchMessages(parts []*part) delays {
	sent, found := map[messageID]uint32{}, delays{}
	for machine, p := range parts {
		for i := range p.steps {
			if s := &p.steps[i]; s.kind == abi.TraceTransmit {
				sent[s.message(machine)] = uint32(i + 1)
			}
		}
	}
	for machine, p := range parts {
		for i := range p.steps {
			if s := &p.steps[i]; s.kind == abi.TraceReceive {
				if s.follows = sent[s.message(machine)]; s.follows != 0 {
					found.note(int(s.machine), machine, parts[s.machine].steps[s.follows-1].time, s.time)
				}
			}
		}
	}
	return found
}

// firstDelays are those of the first message each way, which may be long ago.
func firstDelays(parts []*part) delays {
	found := delays{}
	for from, sender := range parts {
		for to, receiver := range parts {
			if sent, received := sender.firstSent[to], receiver.firstReceived[from]; sent != 0 && received != 0 {
				found.note(from, to, sent, received)
			}
		}
	}
	return found
}

// offset finds what to add to a machine's times, given that of some others, and says from how many sides it is bounded.
func (d delays) offset(machine int, others map[int]int64) (offset int64, sides int) {
	var low, high int64 = math.MinInt64, math.MaxInt64
	for other, theirs := range others {
		if delay, known := d[[2]int{other, machine}]; known {
			low = max(low, theirs-delay)
		}
		if delay, known := d[[2]int{machine, other}]; known {
			high = min(high, theirs+delay)
		}
	}
	switch hasLow, hasHigh := low != math.MinInt64, high != math.MaxInt64; {
	case hasLow && hasHigh:
		return (low + high) / 2, 2
	case hasLow:
		return low, 1
	case hasHigh:
		return high, 1
	}
	return 0, 0
}

// clockOffsets returns what to add to each machine's times. It begins with the first machine,
// and goes on with whichever has the best evidence: recent before old, and two sides before one.
func clockOffsets(parts []*part, recent, old delays) []int64 {
	placed, offsets := map[int]int64{}, make([]int64, len(parts))
	for range parts {
		best, bestRank := 0, -1
		for machine := range parts {
			if _, done := placed[machine]; done {
				continue
			}
			offset, rank := recent.offset(machine, placed)
			if rank != 0 {
				rank += 2
			} else {
				offset, rank = old.offset(machine, placed)
			}
			if offsets[machine] = offset; rank > bestRank {
				best, bestRank = machine, rank
			}
		}
		placed[best] = offsets[best]
	}
	var earliest int64 // no time may be negative
	for machine, p := range parts {
		if len(p.steps) != 0 {
			earliest = min(earliest, p.steps[0].time+offsets[machine])
		}
	}
	for machine := range offsets {
		offsets[machine] -= earliest
	}
	return offsets
}

// interleave puts all times on one clock. It returns an order of all steps, each
// given by its machine's number, in which no message arrives before it is sent.
func interleave(parts []*part) (order []uint8) {
	offsets := clockOffsets(parts, matchMessages(parts), firstDelays(parts))
	taken := make([]uint32, len(parts))
	var now int64
	for {
		machine := nextMachine(parts, offsets, taken)
		if machine < 0 {
			break
		}
		s := &parts[machine].steps[taken[machine]]
		now = max(now, s.time+offsets[machine])
		offsets[machine], s.time = now-s.time, now
		taken[machine]++
		order = append(order, uint8(machine))
	}
	for machine, p := range parts {
		// A machine with no steps may have had no message by which to set its clock.
		if p.lastHeard += offsets[machine]; len(p.steps) == 0 {
			p.lastHeard = 0
		}
	}
	return order
}

// nextMachine chooses the one with the earliest step that can be taken, or returns -1 at the end.
// If all wait for each other's messages, a part is false, and any will do.
func nextMachine(parts []*part, offsets []int64, taken []uint32) int {
	chosen, earliest := -1, int64(math.MaxInt64)
	for machine, p := range parts {
		if int(taken[machine]) == len(p.steps) {
			continue
		}
		s := &p.steps[taken[machine]]
		time := s.time + offsets[machine]
		if s.follows != 0 && taken[s.machine] < s.follows {
			time = math.MaxInt64
		}
		if chosen < 0 || time < earliest {
			chosen, earliest = machine, time
		}
	}
	return chosen
}
