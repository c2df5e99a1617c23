package memmap

import (
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Times by QEMU's own clock, in nanoseconds.
const (
	Tick          = 100     // the period of the timer
	FarthestAlarm = 1 << 60 // QEMU's arithmetic overflows on some beyond it

	// TurnInstruction is how long an instruction takes in lockstep. It is many ticks,
	// so that the timer can be set for any instruction.
	TurnInstruction = 1024
)

// Turns is how the SBCs share one thread of control under Boot.Lockstep. Only
// the SBC whose turn it is changes it, Parked and a debugger apart.
type Turns struct {
	Holder     atomic.Uint32 // the SBC whose turn it is
	Awake      uint32        // a bit for each SBC that wants a turn
	Count      uint64        // turns so far
	Clock      int64         // nanoseconds since boot, when the latest turn ended
	Began      int64         // QEMU's clock when this turn began
	Due        int64         // QEMU's clock when the timer will interrupt
	Spin       abi.Addr      // a jump to itself, for a debugger
	Alarms     [abi.MaxSBCs]int64
	Parked     [abi.MaxSBCs]atomic.Uint32 // 1 while its hart is stopped
	Devices    bool                       // the program has asked for a device's interrupt
	Rung       uint32                     // a bit for each SBC that has been sent an IPI
	Aside      uint32                     // the bit of an SBC that lets the others run first, if any
	AsideUntil int64
}
