package kernel

// obeyDebugger carries out a debugger's kill, and keeps this SBC out of every task for
// as long as it asks. The locks are released meanwhile, so it finds the tables whole.
func (k *Kernel) obeyDebugger() {
	for request := k.cpu.HoldRequest(); request != 0; request = k.cpu.HoldRequest() {
		k.relockAll()
		if debug := &k.tables.Debug; debug.Victim != 0 {
			k.requestAbort(debug.Victim)
			debug.Victim = 0
		}
		k.unlock()
		k.cpu.Hold(request)
		k.lockAfterWait()
	}
}
