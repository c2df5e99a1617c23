//go:build linux

package unix

import (
	"syscall"
	"unsafe"

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// The host of this board is the part of the C run-time that waits for the system on behalf
// of tasks. It calls the three functions here with a mutex of its own held.

var taken uint32 // requests that the host has seen

// NextRequest returns the oldest request that the host has not seen, or nil.
func NextRequest() *abi.Request {
	if taken == tables.Host.Asked.Load() {
		return nil
	}
	taken++
	return &tables.Host.Requests[(taken-1)%abi.MaxTasks]
}

// Answer completes a request, and interrupts the SBC of its task. Any SBC can take the answer.
func Answer(task abi.TaskID, number uint32, value int64) {
	sbc := tables.Tasks[task].SBC // which cannot change while an answer is owed
	h := &tables.Host
	h.Answers[h.Answered.Load()%abi.MaxTasks] = abi.Answer{Task: task, Number: number, Value: value}
	h.Answered.Add(1)
	interrupt(int(sbc), abi.UnixAnswer)
}

// Abandoned reports whether a request's task seems to have been aborted. It takes no lock, so it may be wrong.
func Abandoned(task abi.TaskID, number uint32) bool {
	t := &tables.Tasks[task]
	return t.State != abi.AwaitingHost || t.Request != number
}

// InterruptHost has the host take the new requests, on this thread, and wakes the node if there is one.
func (*CPU) InterruptHost() {
	if link() != nil {
		one := uint64(1)
		syscall.RawSyscall6(syscall.SYS_WRITE, abi.LinkDoorbellFD, uintptr(unsafe.Pointer(&one)), unsafe.Sizeof(one), 0, 0, 0)
	}
	if tables.Outcome.End.Load() == abi.Running {
		call(machine.TakeRequests, 0)
	}
}

// CanRoute reports false: there are no devices.
func (*CPU) CanRoute(int) bool { return false }

// BusAddress is 0: there is no bus.
func (*CPU) BusAddress(abi.Addr, uint64, bool) uint64 { return 0 }

// Route is never called.
func (*CPU) Route(int, bool) {}

// Claim returns board.HostAnswered if there are answers or messages to take, and else 0.
func (*CPU) Claim() int {
	if link() != nil && link().Signalled.Swap(0) != 0 || tables.Host.Heard != tables.Host.Answered.Load() {
		return board.HostAnswered
	}
	return 0
}

// Complete is never called.
func (*CPU) Complete(int) {}
