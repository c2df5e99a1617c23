//go:build tamago

package virt

import (
	"runtime/goos"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// These are in the runtime. internal/toolchain/files/schedule.go.txt says what pinned goroutines and workers are.

// Pin says whether the calling goroutine is an ordinary task.
//
//go:linkname Pin runtime.barePin
func Pin(on bool)

// HoldPreemption keeps the calling goroutine from being preempted, until AllowPreemption. It may still block.
func HoldPreemption() { holdPreemption(1) }

// AllowPreemption follows HoldPreemption.
func AllowPreemption() { holdPreemption(-1) }

//go:linkname holdPreemption runtime.bareHoldPreemption
func holdPreemption(change int32)

// HasRunnable reports whether some plain goroutine, or the collector, has work.
//
//go:linkname HasRunnable runtime.bareHasRunnable
func HasRunnable() bool

// LetGoroutinesRun returns when none can run, an interrupt has come, or so many nanoseconds have passed. Its result is what is left of those.
//
//go:linkname LetGoroutinesRun runtime.bareLetRun
func LetGoroutinesRun(time int64) int64

// WaitReason returns Go's own words for the wait of the goroutine at an address.
func WaitReason(goroutine uint64) string { return waitReason(at(abi.Addr(goroutine))) }

//go:linkname waitReason runtime.bareWaitReason
func waitReason(goroutine unsafe.Pointer) string

// A Worker is a goroutine that runs only when it is told to.
type Worker struct{ g unsafe.Pointer }

// NewWorker returns a worker that will call f.
func NewWorker(f func()) Worker { return Worker{newWorker(f)} }

// Goroutine is the address of its g.
func (w Worker) Goroutine() uint64 { return uint64(uintptr(w.g)) }

// Run returns when w has stopped, and says why.
func (w Worker) Run() goos.Stop { return runWorker(w.g) }

// Watch has a task notified when w, which is blocked, can run again.
func (w Worker) Watch(task abi.TaskID) { watch(w.g, uint32(task)) }

// Call stops the calling worker until Answer.
func (Worker) Call() { call() }

// Answer ends w's Call.
func (w Worker) Answer() { answer(w.g) }

//go:linkname newWorker runtime.bareNewWorker
func newWorker(f func()) unsafe.Pointer

//go:linkname runWorker runtime.bareRunWorker
func runWorker(worker unsafe.Pointer) goos.Stop

//go:linkname watch runtime.bareWatch
func watch(worker unsafe.Pointer, task uint32)

//go:linkname call runtime.bareCall
func call()

//go:linkname answer runtime.bareAnswer
func answer(worker unsafe.Pointer)

//go:linkname shareScheduler runtime.bareShare
func shareScheduler() (handlerG unsafe.Pointer)

//go:linkname interruptGoroutine runtime.bareInterrupt
//go:noescape
func interruptGoroutine(x *[32]uint64, due bool)

//go:linkname sleepAsGoroutine runtime.bareSleep
func sleepAsGoroutine(untilStuck bool)

//go:linkname runTimers runtime.bareRunTimers
func runTimers()

//go:linkname callers runtime.bareCallers
//go:noescape
func callers(goroutine unsafe.Pointer, pcs []uintptr)
