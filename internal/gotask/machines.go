package gotask

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
)

// IsElsewhere reports whether a task is on another machine.
func IsElsewhere(h abi.Handle) bool {
	link := cpu().Link()
	return link != nil && h != 0 && uint64(h.Machine()) != link.Machine
}

// SBCIsElsewhere reports whether an SBC, by a number that exists or abi.AnySBC, is on another machine.
func SBCIsElsewhere(sbc int) bool {
	link := cpu().Link()
	return link != nil && sbc >= 0 && uint64(sbc)/cpu().Tables().Boot.SBCs != link.Machine
}

// CheckCrossing says why values of some types cannot go to another machine, if they cannot, and where the program has tried.
func CheckCrossing(codecs ...*flat.Codec) error {
	for _, c := range codecs {
		if c != nil && c.Bound() != "" {
			return fmt.Errorf("%s: %w: %s, which belongs to one machine", callersLine(), flat.ErrPointer, c.Bound())
		}
	}
	return nil
}

// callersLine is the innermost place outside Backplane's own packages.
func callersLine() string {
	const module = "github.com/concurrent-c/backplane/"
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers)])
	for {
		f, more := frames.Next()
		pkg, _, _ := strings.Cut(strings.TrimPrefix(f.Function, module), ".")
		if !more || pkg != "internal/gotask" && pkg != "tasks" && pkg != "smp" {
			return fmt.Sprintf("%s:%d", filepath.Base(f.File), f.Line)
		}
	}
}

// kernelHeap is the global heap as the kernel uses it, for values that pass between machines.
type kernelHeap struct{}

func (kernelHeap) Alloc(size uint64) abi.Addr {
	b, _ := Alloc(size)
	return b.Addr
}

func (kernelHeap) Bytes(addr abi.Addr) []byte {
	return unsafe.Slice((*byte)(At(addr)), headerOf(addr).size)
}

func (kernelHeap) Free(addr abi.Addr) { Free(addr) }

// detachElsewhere has a job detached by a task of its own machine, where its result will be.
func (t *Task) detachElsewhere(job abi.Handle) {
	codec, _ := flat.Of[abi.Handle]()
	function := detacher.Start
	t.WithAbortDeferred(func() {
		t.Spawn(Launch{
			Starter: detacher{}, Function: *(*unsafe.Pointer)(unsafe.Pointer(&function)), Argument: unsafe.Pointer(&job), Codec: codec,
			SBC: int(job.Machine()) * int(cpu().Tables().Boot.SBCs), Placed: true,
		})
	})
}

type detacher struct{}

func (detacher) Start(t *Task, _, argument unsafe.Pointer, release func()) int64 {
	job := *(*abi.Handle)(argument)
	release()
	t.Detach(job)
	t.Detach(t.handle)
	return abi.Aborted
}
