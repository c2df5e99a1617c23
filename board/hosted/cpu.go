package hosted

import (
	"runtime"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// CPU is one simulated SBC.
type CPU struct {
	machine *Machine
	id      int

	ipi, alarm atomic.Bool
	signal     chan struct{} // receives a value when an IPI, the alarm or a device's interrupt is raised
	timer      *time.Timer
	ipiTaken   bool // WaitForIPI has consumed an IPI, which still counts as pending

	turn
	goroutines
}

func newCPU(m *Machine, id int) *CPU {
	c := &CPU{machine: m, id: id, signal: make(chan struct{}, 1)}
	c.timer = time.AfterFunc(abi.Forever, func() { c.raise(&c.alarm) })
	c.timer.Stop()
	return c
}

func (c *CPU) raise(line *atomic.Bool) {
	line.Store(true)
	notify(c.signal)
}

func notify(signal chan struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}

// await waits until ready reports true. It ends the SBC's goroutine if the machine is closed first. It is SleepFunction.
func (c *CPU) await(ready func() bool) {
	if v := c.machine.virtual; v != nil {
		v.await(ready)
		return
	}
	for !ready() {
		select {
		case <-c.signal:
		case <-c.machine.closed:
			c.timer.Stop()
			runtime.Goexit()
		}
	}
}

func (c *CPU) Machine() *Machine   { return c.machine }
func (c *CPU) ID() int             { return c.id }
func (c *CPU) Tables() *abi.Tables { return c.machine.Tables }
func (c *CPU) Gate() abi.Addr      { return gateAddr }

// RunTask runs a task until it calls the kernel, or finds an interrupt at a Step.
func (c *CPU) RunTask(context *abi.Context) board.Reason {
	if c.preempts() {
		return board.Interrupt
	}
	c.inTask = true
	why, _ := c.taskFor(context).resume()
	c.inTask = false
	return why
}

// preempts reports whether a task must stop for an interrupt. A Go program's tasks stop only at kernel calls.
func (c *CPU) preempts() bool { return c.Interrupted() && !c.machine.Tables.Boot.Go }

// Fault is never called: what would be a fault is a panic here.
func (c *CPU) Fault() (cause uint64, addr abi.Addr) { return 0, 0 }

func (c *CPU) At(addr abi.Addr) unsafe.Pointer { return c.machine.At(addr) }

func (c *CPU) Readable(addr abi.Addr, size uint64) ([]byte, bool) {
	memory := c.machine.From(addr)
	if size > uint64(len(memory)) {
		return nil, false
	}
	return memory[:size], true
}

func (c *CPU) Writable(addr abi.Addr, size uintptr) unsafe.Pointer {
	if _, ok := c.Readable(addr, uint64(size)); !ok || addr%abi.Addr(min(size, 8)) != 0 {
		return nil
	}
	return c.At(addr)
}

func (c *CPU) IsGlobalWord(addr abi.Addr) bool {
	return addr%4 == 0 && addr-abi.ProgramBase < abi.Addr(len(c.machine.data))
}

func (c *CPU) NewStack(id abi.TaskID) abi.Addr {
	if memory := &c.machine.stacks[id]; *memory == nil {
		*memory = new([stackSize]byte)
	}
	return stacksAddr + abi.Addr(id+1)*stackSize - localSize
}

// No task here runs on its stack, and none has arguments or a trace.

func (*CPU) ExitStack() abi.Addr    { return 0 }
func (*CPU) MainArgument() abi.Addr { return 0 }
func (*CPU) Trace() *abi.Trace      { return nil }

func (*CPU) Code() (start, end abi.Addr) { return 0, 0 }

func (c *CPU) Link() *abi.Link { return c.machine.Link }

func (*CPU) CallBlocks() abi.Addr { return blocksAddr }

func (c *CPU) Now() int64 {
	if v := c.machine.virtual; v != nil {
		return v.Now
	}
	return int64(time.Since(c.machine.boot))
}

func (c *CPU) SetAlarm(deadline int64) {
	if v := c.machine.virtual; v != nil {
		v.step()
		v.tell(func(d Director) { d.SetAlarm(c.number) })
		c.deadline = deadline
		c.alarm.Store(deadline <= v.Now)
		return
	}
	c.alarm.Store(false)
	if deadline == abi.Forever {
		c.timer.Stop() // or Go would never see that all goroutines are asleep
	} else {
		c.timer.Reset(time.Duration(deadline - c.Now()))
	}
}

func (c *CPU) Interrupted() bool {
	c.machine.virtual.step()
	return c.pending()
}

func (c *CPU) pending() bool {
	return c.ipiTaken || c.ipi.Load() || c.alarm.Load() || c.deviceWaits()
}

func (c *CPU) deviceWaits() bool { return c.id == 0 && c.machine.devices.waiting.Load() }

func (c *CPU) Acknowledge() (alarm, device bool) {
	c.machine.virtual.step()
	c.ipiTaken = false
	c.ipi.Store(false)
	alarm = c.alarm.Load()
	c.machine.virtual.tell(func(d Director) { d.Attended(c.number) })
	return alarm, c.deviceWaits()
}

func (c *CPU) EnableInterrupts() {}
func (c *CPU) Sleep()            { c.await(c.pending) }

func (c *CPU) Halt() {
	if c.machine.OnHalt != nil {
		c.machine.OnHalt()
	}
	if v := c.machine.virtual; v != nil {
		v.tell(func(d Director) { d.Halt(c.number) })
		c.machine.halted = true
		v.running--
	}
	c.await(func() bool { return false })
}

func (c *CPU) WaitForIPI() {
	c.await(c.ipi.Load)
	c.ipi.Store(false)
	c.ipiTaken = true
}

func (c *CPU) SendIPI(sbc int) {
	c.machine.virtual.step()
	other := c.machine.cpus[sbc]
	other.raise(&other.ipi)
}

func (c *CPU) InterruptHost() {
	c.machine.virtual.step()
	if ring := c.machine.ringNode; ring != nil {
		ring()
	}
	notify(c.machine.HostDoorbell)
}

// These do nothing: this board has no debugger, and Go's scheduler gives each SBC its turns.

func (*CPU) HoldRequest() uint32 { return 0 }
func (*CPU) Hold(uint32)         {}
func (*CPU) GiveWay()            {}

// SaveFloatStatus does nothing: a task's state is all in its coroutine.
func (*CPU) SaveFloatStatus() {}

// PassTurn does nothing, for no checked program runs on this board.
func (*CPU) PassTurn(int, int64) {}

// PauseClock does nothing, for this board has no lockstep.
func (*CPU) PauseClock() int64 { return 0 }

// ResumeClock does nothing either.
func (*CPU) ResumeClock(int64) {}
