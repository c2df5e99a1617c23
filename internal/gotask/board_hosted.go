//go:build !tamago

package gotask

import (
	"runtime"
	"sync"
	_ "unsafe" // for go:linkname

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/kernel"
)

var cpu = sync.OnceValue(hosted.Uniprocessor)

// HasInterrupts says whether the board has devices that can interrupt.
const HasInterrupts = false

func pause() { runtime.Gosched() }

// With one SBC there is no other to share initial blocks with.
const initializing = false

var theKernel = sync.OnceValue(func() *kernel.Kernel {
	machine := cpu().Machine()
	machine.OnHalt = func() { explain(machine) }
	return kernel.New(cpu())
})

// beforeMain is called by a file that the backplane command adds to the main package.
//
//go:linkname beforeMain backplane.beforeMain
var beforeMain func()

func init() {
	beforeMain = func() {
		if hosted.IsLaterMachine() {
			go start() // this goroutine is locked to its thread, which coroutines cannot bear
			select {}
		}
	}
}

func checkRun() {}

// In an ordinary process Go's scheduler sees to the goroutines.

func (*Task) endSlice() { runtime.Gosched() }
func mayUpset()         {}
func pin(bool)          {}
func holdPreemption()   {}
func allowPreemption()  {}
