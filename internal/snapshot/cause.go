package snapshot

import (
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
)

// RISC-V's exception codes.
const (
	fetchMisaligned    = 0
	fetchRefused       = 1
	illegalInstruction = 2
	breakpoint         = 3
	loadMisaligned     = 4
	loadRefused        = 5
	storeMisaligned    = 6
	storeRefused       = 7
	systemCall         = 9
	fetchPageFault     = 12
	loadPageFault      = 13
	storePageFault     = 15
)

const (
	nullPages  = abi.MiB // an address this near 0 is a null pointer with an offset
	redZone    = 128     // on x86-64, a function uses so many bytes below its stack pointer
	maxMessage = 1024
)

const trapInstruction = "it reached a trap instruction"

func (d *decoder) illegalInstruction(t *abi.Task) string {
	return fmt.Sprintf("illegal instruction at %#x", d.machine.Context(t).X[abi.PC])
}

func readOnly(addr abi.Addr) string {
	return fmt.Sprintf("a write to read-only memory (a constant, a string or code) at address %#x", addr)
}

func stackOverflow(size uint64) string {
	return fmt.Sprintf("stack overflow: it needs more than its %d KiB; --stack gives it more", size/abi.KiB)
}

// exception describes the fault that t took.
func (d *decoder) exception(t *abi.Task) string {
	code, addr := d.tables.Outcome.Details[0], abi.Addr(d.tables.Outcome.Details[1])
	if local, _ := read[abi.Local](d.machine, t.Local); abi.Addr(d.machine.Context(t).X[abi.SP]) < local.StackBase {
		return fmt.Sprintf("stack overflow: it needs more than the %d KiB that pthread_attr_setstack gave it", local.StackSize/abi.KiB)
	}
	switch code {
	case illegalInstruction:
		return d.illegalInstruction(t)
	case breakpoint:
		return trapInstruction
	case systemCall:
		return "illegal instruction: ecall, with no operating system to answer"
	case loadMisaligned, storeMisaligned:
		return fmt.Sprintf("misaligned atomic access at address %#x", addr)
	case fetchMisaligned, fetchRefused, fetchPageFault:
		return d.badAccess(t, "a jump to", addr)
	case loadRefused, loadPageFault:
		return d.badAccess(t, "a read of", addr)
	case storeRefused, storePageFault:
		if abi.ProgramBase <= addr && addr < d.machine.Boot().TextEnd {
			return readOnly(addr)
		}
		return d.badAccess(t, "a write to", addr)
	}
	return fmt.Sprintf("exception %d at address %#x", code, addr)
}

func (d *decoder) badAccess(t *abi.Task, access string, addr abi.Addr) string {
	lowest, size := d.machine.StackRange(t)
	sp := abi.Addr(d.machine.Context(t).X[abi.SP])
	overflows := addr < lowest && addr+redZone >= sp && sp >= abi.ProgramEnd // a supplied stack may be in the heap
	switch {
	case addr+nullPages < 2*nullPages:
		return fmt.Sprintf("null pointer: %s address %#x", access, addr)
	case addr-abi.SerialBase < abi.PageSize && !d.machine.Boot().Serial:
		return fmt.Sprintf("there is no serial line: %s its registers, at address %#x; --serial gives the machine one", access, addr)
	case overflows && t.Type == abi.ThreadType:
		return fmt.Sprintf("stack overflow: it needs more than its %d KiB; pthread_attr_setstacksize gives it more", size/abi.KiB)
	case overflows:
		return stackOverflow(size)
	}
	return fmt.Sprintf("bad pointer: %s address %#x", access, addr)
}

// failure describes the error with which the run-time library gave up for t.
func (d *decoder) failure(t *abi.Task) string {
	outcome := &d.tables.Outcome
	first, typ := outcome.Details[0], abi.Addr(outcome.Details[1])
	handle := abi.Handle(first)
	call := func() string { return "call of " + d.transaction(typ, outcome.Details[2]) }
	server := func() string { return label(d.typeName(typ), d.pidOf(handle)) }
	switch outcome.Error {
	case abi.ErrNoServer:
		if handle == 0 {
			return fmt.Sprintf("%s on a null process of type %s", call(), d.typeName(typ))
		}
		return fmt.Sprintf("%s on %s, which has finished or been aborted", call(), server())
	case abi.ErrServerEnded:
		return fmt.Sprintf("%s finished or was aborted before it completed the %s", server(), call())
	case abi.ErrRaised:
		local, _ := read[abi.Local](d.machine, t.Local)
		if handle == 0 {
			return "unhandled exception " + d.text(local.Exception, maxMessage)
		}
		return fmt.Sprintf("%s raised %s in the %s", server(), d.text(local.Exception, maxMessage), call())
	case abi.ErrWrongType:
		return fmt.Sprintf("%s on %s, which is not of type %s", call(), d.nameOf(d.pidOf(handle)), d.typeName(typ))
	case abi.ErrNoRoom:
		return fmt.Sprintf("no room for the asynchronous %s on %s: too many are waiting, or it is too large", call(), server())
	case abi.ErrNoTasks:
		return fmt.Sprintf("cannot create %s: all %d task slots are in use", d.typeName(typ), abi.MaxTasks-1)
	case abi.ErrNoStacks:
		return fmt.Sprintf("cannot create %s: no memory for another stack of %d KiB; a smaller --stack makes room", d.typeName(typ), d.machine.Boot().TaskStack/abi.KiB)
	case abi.ErrTooLarge:
		return fmt.Sprintf("cannot create %s: its arguments would fill over half of its stack; --stack gives it more", d.typeName(typ))
	case abi.ErrPriority:
		return fmt.Sprintf("priority %d is not between %d and %d", int64(first), abi.MinPriority, abi.MaxPriority)
	case abi.ErrNoSuchTask:
		return fmt.Sprintf("bp_join of %#x, which is not from bp_spawn or has already been joined", first)
	case abi.ErrNotHolder:
		return fmt.Sprintf("it released the lock %s, which it does not hold", d.object(abi.Addr(first)))
	case abi.ErrSemaphore:
		return fmt.Sprintf("the semaphore %s is negative, or would overflow", d.object(abi.Addr(first)))
	case abi.ErrChannel:
		return "an offer is on a null channel or one that was never made, or is neither an input nor an output"
	case abi.ErrOffers:
		return fmt.Sprintf("no room for its offers: at most %d may wait on channels", abi.MaxOffers)
	case abi.ErrNothingOpen:
		return "a select has no open alternative"
	case abi.ErrInterrupt:
		return fmt.Sprintf("c_associate: %d is not an interrupt that a program may take", int64(first))
	case abi.ErrOneMachine:
		if int64(first) > abi.MaxPriority { // else it is a new task's priority
			return fmt.Sprintf("the %s on %s was compiled by an earlier release, and cannot reach another machine: compile it again", call(), server())
		}
		return "nothing can be created on another machine as an Ada task, within an Ada master, or by the constructors or exit handlers of a machine that does not run main"
	case abi.ErrNoProxy:
		return fmt.Sprintf("a machine has all its %d task slots in use, and needs one to act for another machine's process", abi.MaxTasks-1)
	case abi.ErrLinkFull:
		return "this machine has no room for the messages that it must send to the others"
	case abi.ErrAddress:
		if first == 0 {
			return "the kernel was given a null pointer"
		}
		return fmt.Sprintf("the kernel was given a bad pointer, %#x", first)
	case abi.ErrMessage:
		return d.text(abi.Addr(first), maxMessage)
	case abi.ErrAssert:
		return "assertion failed: " + d.text(abi.Addr(first), maxMessage)
	}
	return fmt.Sprintf("kernel call failed with error %d", outcome.Error)
}

// delayedPanic is the message of a Go panic that waits for a master's dependents, or "".
func (d *decoder) delayedPanic(t *abi.Task) string {
	if !d.machine.Boot().Go || t.State != abi.LeavingMaster {
		return ""
	}
	if local, _ := read[abi.Local](d.machine, t.Local); local.Exception != 0 {
		return d.text(local.Exception, maxMessage)
	}
	return ""
}

// panicking returns the first task that has such a panic, or nil.
func (d *decoder) panicking() *abi.Task {
	for id := abi.MainTask; id <= d.used; id++ {
		if t := d.task(id); d.delayedPanic(t) != "" {
			return t
		}
	}
	return nil
}
