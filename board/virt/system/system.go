//go:build tamago

// Package system is the operating system of a Go program on the board: the
// system calls behind packages os and fmt, served by the host.
//
// A goroutine is not preempted in a system call, so code here that does not block needs no
// lock against the others of its SBC.
package system

import (
	"runtime/debug"
	"runtime/goos"
	"syscall"
	"time/tzdata"
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

//go:linkname argv runtime/goos.Argv
var argv = uintptr(memmap.ArgsBase)

//go:linkname program runtime/goos.Program
var program = start

// Exit, once it is set, ends the run through the kernel.
var Exit func(status int64)

func start() {
	tzdata.Register() // for a zone that the host lacks, and for all zones under a seed
	goos.FaultAddr, goos.FaultAt = virt.SBC.ShareWithGoroutines(goos.FaultPC)
	goos.Syscall, goos.Exit, virt.Printk = serveUnpreempted, exit, printk
}

func serveUnpreempted(trap uintptr, a *[6]uintptr) int64 {
	virt.HoldPreemption()
	defer virt.AllowPreemption()
	return serve(trap, a)
}

func init() {
	// The collector must know how little memory there is.
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), memmap.LocalSize*3/4))
	debug.SetMaxStack(memmap.LocalSize / 8)
}

func exit(code int32) {
	virt.HoldPreemption()
	flushLine()
	if !goos.Crashed && Exit != nil {
		Exit(int64(code))
	}
	// A crash may have been in the kernel, so no SBC's lock is taken.
	outcome, end := &virt.SBC.Tables().Outcome, abi.Quit
	if outcome.Status = int64(code); goos.Crashed {
		blame(outcome)
		end = abi.Failed
	}
	outcome.End.Store(end)
	virt.SBC.InterruptHost()
	virt.SBC.Halt()
}

// blame names this SBC's task, if the goroutine that has crashed is that task's. It allocates nothing.
func blame(outcome *abi.Outcome) {
	tables := virt.SBC.Tables()
	t := &tables.Tasks[tables.SBCs[virt.SBC.ID()].Current]
	if g := uintptr(t.Context.X[abi.GoRoutine]); g != 0 && *(*uintptr)(pointer(g + abi.GThread)) != 0 {
		outcome.Task = t.ID
	}
	addr, memory := window(0)
	copy(memory, "the Go runtime has given up, for the reason above\x00")
	outcome.Error, outcome.Details[0] = abi.ErrMessage, addr
}

func serve(trap uintptr, a *[6]uintptr) int64 {
	switch trap {
	case syscall.SYS_READ, syscall.SYS_WRITE, syscall.SYS_PREAD64, syscall.SYS_PWRITE64, syscall.SYS_LSEEK, syscall.SYS_CLOSE,
		syscall.SYS_FSTAT, syscall.SYS_GETDENTS64, syscall.SYS_FTRUNCATE, syscall.SYS_FSYNC, syscall.SYS_FDATASYNC,
		syscall.SYS_FCHMOD, syscall.SYS_FCHOWN, syscall.SYS_FCHDIR:
		return serveDescriptor(trap, a)
	case syscall.SYS_OPENAT, syscall.SYS_FSTATAT, syscall.SYS_MKDIRAT, syscall.SYS_UNLINKAT, syscall.SYS_RENAMEAT2,
		syscall.SYS_LINKAT, syscall.SYS_SYMLINKAT, syscall.SYS_READLINKAT, syscall.SYS_FACCESSAT, syscall.SYS_TRUNCATE,
		syscall.SYS_FCHMODAT, sysFchmodat2, syscall.SYS_FCHOWNAT, syscall.SYS_UTIMENSAT, syscall.SYS_CHDIR, syscall.SYS_GETCWD:
		return servePath(trap, a)
	case syscall.SYS_PIPE2:
		return openPipe((*[2]int32)(pointer(a[0])))
	case syscall.SYS_FLOCK:
		return flock(a[0], a[1])
	case syscall.SYS_FCNTL:
		return fcntl(a[0], a[1], a[2])
	}
	return serveProcess(trap, a)
}

func serveDescriptor(trap uintptr, a *[6]uintptr) int64 {
	fd := a[0]
	if p := pipes[fd]; p != nil {
		return p.serve(trap, a)
	}
	switch {
	case trap == syscall.SYS_READ && fd == 0:
		return readInput(bytes(a[1], a[2]))
	case trap == syscall.SYS_WRITE && fd == 1 && virt.SBC.ID() != 0 && capture().On:
		return writeCaptured(bytes(a[1], a[2]))
	case trap == syscall.SYS_WRITE && (fd == 1 || fd == 2):
		writeOutput(uint64(fd), bytes(a[1], a[2]))
		return int64(a[2])
	case (trap == syscall.SYS_FSYNC || trap == syscall.SYS_FDATASYNC) && fd <= 2:
		return 0 // the console holds nothing back
	}
	return serveFile(trap, a)
}

func fail(errno syscall.Errno) int64 { return -int64(errno) }

func pointer(arg uintptr) unsafe.Pointer { return unsafe.Add(nil, arg) }

func bytes(addr, size uintptr) []byte { return unsafe.Slice((*byte)(pointer(addr)), size) }

// cString returns the text at addr, up to its 0.
func cString(addr uintptr) string {
	length := uintptr(0)
	for bytes(addr+length, 1)[0] != 0 {
		length++
	}
	return string(bytes(addr, length))
}
