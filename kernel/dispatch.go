package kernel

import (
	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Run is the SBC's whole life: pick a task, jump into it, and see why it came back.
func (k *Kernel) Run() {
	k.boot()
	for t := k.pick(); ; {
		t = k.turn(t, k.cpu.RunTask(&t.Context))
	}
}

// turn takes this SBC's lock, and perhaps first a lower one, deals with t, picks the next task and releases the locks.
func (k *Kernel) turn(t *abi.Task, why board.Reason) *abi.Task {
	if k.id != 0 && why == board.Call {
		k.lockLowerPartner(t)
	}
	k.lockOwn()
	if why == board.Call && !t.IsSpecial() {
		return k.fast(t)
	}
	return k.attend(t, why)
}

// boot takes this SBC's lock, and on SBC 0 starts main.
func (k *Kernel) boot() {
	k.lockAfterWait()
	k.startMeter()
	if k.id == 0 && k.link != nil {
		k.joinNetwork()
	} else if k.id == 0 {
		k.startProgram()
	}
}

func (k *Kernel) startProgram() { k.startMain(k.tables.Boot.Header.Main, uint64(k.cpu.MainArgument())) }
