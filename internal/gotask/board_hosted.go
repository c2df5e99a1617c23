//go:build !tamago

package gotask

import (
	"runtime"
	"sync"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/kernel"
)

var cpu = sync.OnceValue(func() *hosted.CPU {
	cpu := hosted.Uniprocessor()
	cpu.Machine().OnHalt = func() { explain(cpu.Machine()) }
	return cpu
})

func pause() { runtime.Gosched() }

// With one SBC there is no other to share initial blocks with.
const initializing = false

func newKernel() *kernel.Kernel { return kernel.New(cpu()) }

func checkRun() {}

// place is where a task made its latest kernel call, for a report.
type place struct {
	callers [32]uintptr
	depth   int
}

func (p *place) notePlace() { p.depth = runtime.Callers(2, p.callers[:]) }

func (t *Task) noteGoroutine() {}
