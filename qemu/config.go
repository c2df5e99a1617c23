package qemu

import (
	"fmt"
	"os"

	"github.com/concurrent-c/backplane/board/virt/memmap"
)

// A Clock says how the machine's time passes. With any but RealTime it is counted
// in instructions, the harts take turns on one host thread, and an interrupt may
// come at any instruction, not only at a jump.
type Clock string

// The clocks.
const (
	RealTime Clock = ""
	Lockstep Clock = "shift=10"          // an instruction takes memmap.TurnInstruction, and an idle machine follows the host's clock; the SBCs keep a clock of their own
	Counting Clock = "shift=0,sleep=off" // an instruction takes 1 ns, and idle time is skipped
)

// Config describes a machine.
type Config struct {
	Harts   int
	RAM     *os.File // shared with the machine
	RAMSize uint64
	Entry   uint64 // where every hart starts
	Clock   Clock
	Debug   bool   // start paused, with a Stub
	OnStop  func() // with Debug, it is called whenever the harts have stopped, before the Stub tells of that
	Disk    bool   // a virtio block device, whose queue is served through Machine.Disk
	Serial  bool   // a UART on the PCI bus, whose line is Machine.Serial
}

// The descriptors that QEMU inherits. Those that it has no use for are closed.
const (
	ramFD = 3 + iota
	doorbellFD
	stubFD
	diskFD
	serialFD
)

func (c Config) uses(fd int) bool {
	return fd <= doorbellFD || fd == stubFD && c.Debug || fd == diskFD && c.Disk || fd == serialFD && c.Serial
}

func socket(id string, fd int) string { return fmt.Sprintf("socket,id=%s,fd=%d", id, fd) }

func (c Config) arguments() []string {
	args := []string{
		"-nodefaults", "-no-user-config", "-display", "none", "-bios", "none",
		"-machine", "virt,aclint=on,memory-backend=ram", "-smp", fmt.Sprint(c.Harts),
		"-cpu", cpu,
		"-object", fmt.Sprintf("memory-backend-file,id=ram,share=on,size=%d,mem-path=/proc/self/fd/%d", c.RAMSize, ramFD),
		"-chardev", socket("host", doorbellFD), "-serial", "chardev:host",
		"-global", "virtio-mmio.force-legacy=false",
	}
	if c.Clock != RealTime {
		args = append(args, "-accel", "tcg,thread=single", "-icount", string(c.Clock))
	} else {
		args = append(args, "-accel", "tcg,thread=multi")
	}
	if c.Debug {
		args = append(args, "-S", "-chardev", socket("stub", stubFD), "-gdb", "chardev:stub")
	}
	if c.Disk { // the first slot is at abi.DiskBase
		args = append(args, "-chardev", socket("disk", diskFD), "-device", "vhost-user-blk,chardev=disk,num-queues=1,bus=virtio-mmio-bus.0")
	}
	if c.Serial {
		args = append(args, "-chardev", socket("line", serialFD), "-device", fmt.Sprintf("pci-serial,chardev=line,addr=%d", memmap.SerialSlot))
	}
	for hart := range c.Harts {
		args = append(args, "-device", fmt.Sprintf("loader,addr=%#x,cpu-num=%d", c.Entry, hart))
	}
	return args
}
