package qemu

import (
	"fmt"
	"os"
)

// A Clock says how the machine's time passes. With any but RealTime it is counted
// in instructions, the harts take turns on one host thread, and an interrupt may
// come at any instruction, not only at a jump.
type Clock string

// The clocks.
const (
	RealTime Clock = ""
	Paced    Clock = "shift=4"           // an instruction takes 16 ns, and an idle machine follows the host's clock
	Lockstep Clock = "shift=10"          // as Paced, but by memmap.TurnInstruction; the SBCs keep a clock of their own
	Counting Clock = "shift=0,sleep=off" // an instruction takes 1 ns, and idle time is skipped
)

// Config describes a machine.
type Config struct {
	Harts   int
	RAM     *os.File // shared with the machine
	RAMSize uint64
	Entry   uint64 // where every hart starts
	Clock   Clock
	Debug   bool // start paused, with a Stub
}

// arguments refer to ExtraFiles as descriptors 3, 4 and 5.
func (c Config) arguments() []string {
	args := []string{
		"-nodefaults", "-no-user-config", "-display", "none", "-bios", "none",
		"-machine", "virt,aclint=on,memory-backend=ram", "-smp", fmt.Sprint(c.Harts),
		"-cpu", cpu,
		"-object", fmt.Sprintf("memory-backend-file,id=ram,share=on,size=%d,mem-path=/proc/self/fd/3", c.RAMSize),
		"-chardev", "socket,id=host,fd=4", "-serial", "chardev:host",
	}
	if c.Clock != RealTime {
		args = append(args, "-accel", "tcg,thread=single", "-icount", string(c.Clock))
	} else {
		args = append(args, "-accel", "tcg,thread=multi")
	}
	if c.Debug {
		args = append(args, "-S", "-chardev", "socket,id=stub,fd=5", "-gdb", "chardev:stub")
	}
	for hart := range c.Harts {
		args = append(args, "-device", fmt.Sprintf("loader,addr=%#x,cpu-num=%d", c.Entry, hart))
	}
	return args
}
