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

// Machine is a running QEMU.
type Machine struct {
	Stub *Stub // nil without Config.Debug

	serial   *os.File // the doorbell: one byte, in either direction, asks the other side to look at memory
	doorbell chan struct{}
	cmd      *exec.Cmd
	stderr   bytes.Buffer
	ended    chan struct{}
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
		serial:   serial,
		doorbell: make(chan struct{}, 1),
		cmd:      exec.Command(path, c.arguments()...),
		ended:    make(chan struct{}),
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
	m.cmd.Stderr = &m.stderr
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
	go m.readDoorbell()
	return m, nil
}

func socketPair() (ours, theirs *os.File, err error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return nil, nil, err
	}
	return os.NewFile(uintptr(pair[0]), "line to QEMU"), os.NewFile(uintptr(pair[1]), "QEMU's end"), nil
}

// Ended is closed when QEMU has gone.
func (m *Machine) Ended() <-chan struct{} { return m.ended }

// Err says, once QEMU has gone, how it ended and what it printed.
func (m *Machine) Err() error {
	if err := lackingFeature(m.cmd.ProcessState.ExitCode()); err != nil {
		return err
	}
	if text := bytes.TrimSpace(m.stderr.Bytes()); len(text) != 0 {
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
