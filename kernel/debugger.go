package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// obeyDebugger carries out a debugger's kill, and keeps this SBC out of every task for
// as long as it asks. The locks are released meanwhile, so it finds the tables whole.
func (k *Kernel) obeyDebugger() {
	for request := k.cpu.HoldRequest(); request != 0; request = k.cpu.HoldRequest() {
		k.relockAll()
		if debug := &k.tables.Debug; debug.Victim != 0 {
			k.requestAbort(debug.Victim)
			k.tables.Outcome.End.CompareAndSwap(abi.Deadlocked, abi.Running) // an SBC may have found it again since the debugger took it back
			debug.Victim = 0
		}
		k.unlock()
		k.cpu.Hold(request)
		k.lockAfterWait()
	}
}
