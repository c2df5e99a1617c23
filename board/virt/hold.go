//go:build tamago

package virt

// HoldRequest is not 0 if a debugger wants this SBC between tasks. In lockstep the board
// holds the SBCs itself, while the clock stands still, and the kernel is needed only for a kill.
func (c *CPU) HoldRequest() uint32 {
	switch debug := &tables().Debug; {
	case c.Turns == nil:
		return debug.Hold.Load()
	case debug.Victim != 0:
		return 1
	}
	return 0
}

// Hold waits for as long as a request lasts. The debugger sends an IPI after it
// changes the request, and that stays pending until it is taken.
func (c *CPU) Hold(request uint32) {
	if debug := &tables().Debug; c.Turns == nil {
		for debug.Held[hart].Store(request); debug.Hold.Load() == request; {
			c.WaitForIPI()
		}
	}
}
