//go:build tamago

package gotask

import (
	"runtime/goos"
	"time"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/board/virt/system"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/kernel"
)

func cpu() *virt.CPU { return virt.SBC }

// HasInterrupts says whether the board has devices that can interrupt.
const HasInterrupts = true

// pause gives the host's core to whichever hart this one is waiting for.
func pause() { virt.SBC.Nap(int64(20 * time.Microsecond)) }

var initializing = true

func init() {
	sbc.kernel = kernel.New(cpu())
	system.Exit = sbc.kernel.Exit
	goos.BeforeMain = beforeMain
}

// beforeMain keeps every SBC but the first machine's SBC 0 from main, and each machine's SBC 0 until the others are ready.
func beforeMain() {
	initializing = false
	tables := cpu().Tables()
	tables.Direct.Booted.Add(1)
	for cpu().ID() == 0 && uint64(tables.Direct.Booted.Load()) != tables.Boot.SBCs {
		time.Sleep(200 * time.Microsecond)
	}
	start()
}

func theKernel() *kernel.Kernel { return sbc.kernel }

func checkRun() {
	if initializing || cpu().ID() != 0 {
		panic("backplane: tasks.Run must be called from main or a test, not from a task or while packages are initialized")
	}
}

// The host finds a task's place from its goroutine's stack.
type place struct{}

func (*place) notePlace() {}

// The scheduler knows for itself when the goroutines are stuck.
func noteRun() {}

func (t *Task) noteGoroutine() { t.slot.Context.X[abi.GoRoutine] = virt.Goroutine() }
