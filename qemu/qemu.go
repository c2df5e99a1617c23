// Package qemu starts and ends the emulated machine. Nothing of it has a name
// in the file system, and it dies with this process, however that ends. It is one of
// Backplane's own parts: programs are not to import it.
package qemu

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/util/tools"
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

// Machine is a running QEMU.
type Machine struct {
	Stub *Stub // nil without Config.Debug

	serial     *os.File // a byte on it, either way, is a doorbell
	bell       chan struct{}
	cmd        *exec.Cmd
	complaints bytes.Buffer
	ended      chan struct{}
}

// Start boots a machine.
func Start(c Config) (*Machine, error) {
	path, err := tools.QEMU.Path()
	if err != nil {
		return nil, err
	}
	serial, theirs, err := socketPair()
	if err != nil {
		return nil, fmt.Errorf("making the serial line: %w", err)
	}
	defer theirs.Close()

	m := &Machine{
		serial: serial,
		bell:   make(chan struct{}, 1),
		cmd:    exec.Command(path, c.arguments()...),
		ended:  make(chan struct{}),
	}
	m.cmd.ExtraFiles = []*os.File{c.RAM, theirs}
	if c.Debug {
		line, theirs, err := socketPair()
		if err != nil {
			serial.Close()
			return nil, fmt.Errorf("making the debugger's line: %w", err)
		}
		defer theirs.Close()
		m.cmd.ExtraFiles = append(m.cmd.ExtraFiles, theirs)
		m.Stub = newStub(m, line)
	}
	m.cmd.Stderr = &m.complaints
	// Its own process group keeps Ctrl-C from it: the host first collects the output.
	m.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}

	started := make(chan error)
	go func() {
		// Pdeathsig follows the thread that started the process, so keep that thread.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := m.cmd.Start()
		if started <- err; err == nil {
			m.cmd.Wait()
			close(m.ended)
		}
	}()
	if err := <-started; err != nil {
		m.serial.Close()
		return nil, fmt.Errorf("starting QEMU: %w", err)
	}
	go m.listen()
	return m, nil
}

func socketPair() (ours, theirs *os.File, err error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return nil, nil, err
	}
	return os.NewFile(uintptr(pair[0]), "line to QEMU"), os.NewFile(uintptr(pair[1]), "QEMU's end"), nil
}

func (m *Machine) listen() {
	for buffer := make([]byte, 4096); ; {
		if _, err := m.serial.Read(buffer); err != nil {
			return
		}
		select {
		case m.bell <- struct{}{}:
		default:
		}
	}
}

// Bell delivers a value whenever the machine has rung since the last one.
func (m *Machine) Bell() <-chan struct{} { return m.bell }

// Ring rings the machine's doorbell. It never blocks: a full line has rung enough.
func (m *Machine) Ring() {
	if line, err := m.serial.SyscallConn(); err == nil {
		line.Control(func(fd uintptr) { unix.Sendto(int(fd), []byte{0}, unix.MSG_DONTWAIT|unix.MSG_NOSIGNAL, nil) })
	}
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

// Ended is closed when QEMU has gone.
func (m *Machine) Ended() <-chan struct{} { return m.ended }

// Err says, once QEMU has gone, how it ended and what it printed.
func (m *Machine) Err() error {
	if err := lackingFeature(m.cmd.ProcessState.ExitCode()); err != nil {
		return err
	}
	if text := bytes.TrimSpace(m.complaints.Bytes()); len(text) != 0 {
		return fmt.Errorf("QEMU ended (%v): %s", m.cmd.ProcessState, text)
	}
	return fmt.Errorf("QEMU ended (%v)", m.cmd.ProcessState)
}

// Kill ends QEMU and waits until it has gone. RAM stays as it was.
func (m *Machine) Kill() {
	m.cmd.Process.Kill()
	<-m.ended
	m.serial.Close()
}
