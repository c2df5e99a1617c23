package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A trace gives the source line of each wait. The kernel call is often made deep in a library,
// and the kernel cannot unwind a stack, so it copies the stack's innermost part for the host.
// Stacks with the same addresses of code in the same places share one copy.

// How many words of a C task's stack are looked at. The most is for a wait for the host, which is slow anyway.
const (
	transactionWords = 64 // the call is inline, or nearly so
	libraryWords     = 256
)

// goCallers is how many of a Go task's frames are kept, the kernel's own included.
const goCallers = 48

// sampleWait is sampleStack for a task that has begun to wait. If the wait has a time limit, a seeded
// clock stands still meanwhile. Otherwise a brief sleep would be over before any lower task could run.
func (k *Kernel) sampleWait(t *abi.Task) abi.SampleID {
	if t.Timer == 0 {
		return k.sampleStack(t)
	}
	paused := k.cpu.PauseClock()
	id := k.sampleStack(t)
	k.cpu.ResumeClock(paused)
	return id
}

// sampleStack is for the task that has just called this SBC's kernel. Every lock is held.
func (k *Kernel) sampleStack(t *abi.Task) abi.SampleID {
	if k.tables.Boot.Go {
		return k.sampleGoroutine(t)
	}
	x, stack := &t.Context.X, k.innermostStack(t)
	id, words := k.findSample(k.hashCode(x[abi.PC], stack), abi.SampleRegisters+len(stack))
	if words != nil {
		words[0], words[1], words[2] = x[abi.PC], x[abi.SP], x[abi.S0]
		copy(words[abi.SampleRegisters:], stack)
	}
	return id
}

// innermostStack returns the words from a C task's stack pointer upwards, as far as they are sure to exist.
func (k *Kernel) innermostStack(t *abi.Task) []uint64 {
	words := uint64(libraryWords)
	switch {
	case t.State == abi.AwaitingHost:
		words = abi.MaxSampleWords
	case k.link == nil && (t.State == abi.Calling || t.State == abi.Rendezvous || t.State == abi.Selecting):
		words = transactionWords
	}
	sp := abi.Addr(t.Context.X[abi.SP])
	top, size := k.stackExtent(t)
	used := uint64(top - sp)
	if used > size { // the program has made a stack of its own
		used = abi.PageSize - uint64(sp)%abi.PageSize
	}
	words = min(words, used/8)
	if _, readable := k.cpu.Readable(sp, 8*words); !readable || sp%8 != 0 || words == 0 {
		return nil
	}
	return unsafe.Slice((*uint64)(k.cpu.At(sp)), words)
}

// stackExtent returns the top and the size of the stack that a C task was given.
func (k *Kernel) stackExtent(t *abi.Task) (top abi.Addr, size uint64) {
	switch local := k.local(t); {
	case local.StackSize != 0:
		return local.StackBase + abi.Addr(local.StackSize), local.StackSize
	case t.ID == abi.MainTask && k.tables.Ending:
		return k.cpu.ExitStack(), k.tables.Boot.MainStack
	case t.ID == abi.MainTask:
		return t.Local, k.tables.Boot.MainStack
	case t.Stack.Pages != 0:
		return t.Local, uint64(t.Stack.Pages) * abi.PageSize
	}
	return t.Local, k.tables.Boot.TaskStack
}

// sampleGoroutine is for a Go task. The kernel is running on its stack, unless it is preemptive. The runtime
// can unwind that, but so slowly that it is asked only about a stack that looks new.
func (k *Kernel) sampleGoroutine(t *abi.Task) abi.SampleID {
	g := abi.Addr(t.Context.X[abi.GoRoutine])
	if g == 0 {
		return 0
	}
	var here uint64
	innermost := &here
	if parked := *(*abi.Addr)(k.cpu.At(g + abi.GSavedSP)); parked != 0 {
		innermost = (*uint64)(k.cpu.At(parked))
	}
	used := *(*uint64)(k.cpu.At(g + abi.GStackTop)) - uint64(uintptr(unsafe.Pointer(innermost)))
	id, words := k.findSample(k.hashCode(0, unsafe.Slice(innermost, min(used/8, abi.MaxSampleWords))), goCallers)
	if words != nil {
		clear(words)
		k.cpu.Callers(g, unsafe.Slice((*uintptr)(unsafe.Pointer(&words[0])), goCallers))
	}
	return id
}

// hashCode hashes pc, and those words of a stack that point into the program's code, with their places.
func (k *Kernel) hashCode(pc uint64, stack []uint64) uint64 {
	const multiplier = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio
	start, end := k.cpu.Code()
	hash := (pc + 1) * multiplier
	for i, word := range stack {
		if abi.Addr(word)-start < end-start {
			hash = (hash ^ hash>>32 ^ word ^ uint64(i)<<32) * multiplier
		}
	}
	return hash
}

// findSample returns the recent sample that has a hash. If there is none it makes one, and returns its words to be filled in.
func (k *Kernel) findSample(hash uint64, size int) (abi.SampleID, []uint64) {
	samples := &k.traceRing().Samples
	recent := &samples.Recent[hash>>32%uint64(len(samples.Recent))]
	if recent.Hash == hash && samples.Written-recent.Start < abi.SampleRingWords/2 {
		return abi.SampleID(recent.Start), nil
	}
	words := samples.Words[samples.Written%abi.SampleRingWords:]
	words[0], recent.Hash, recent.Start = uint64(size), hash, samples.Written+1
	samples.Written += 1 + uint64(size)
	return abi.SampleID(recent.Start), words[1 : 1+size]
}
