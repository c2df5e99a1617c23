// Package qemu starts and ends the emulated machine. Nothing of it has a name
// in the file system, and it dies with this process, however that ends. It is one of
// Backplane's own parts: programs are not to import it.
package qemu

import (
	"bytes"
	"fmt"
	"net"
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

	// These are nil unless Config asks for the device. The caller must close them.
	Disk   *net.UnixConn // speaks vhost-user, and QEMU does not start until it is answered
	Serial *net.UnixConn

	bell     *net.UnixConn // the doorbell: one byte, in either direction, asks the other side to look at memory
	doorbell chan struct{}
	cmd      *exec.Cmd
	stderr   bytes.Buffer
	ended    chan struct{}
}

// Start boots a machine.
func Start(c Config) (_ *Machine, err error) {
	path, err := tools.QEMU.Path()
	if err != nil {
		return nil, err
	}
	m := &Machine{doorbell: make(chan struct{}, 1), cmd: exec.Command(path, c.arguments()...), ended: make(chan struct{})}
	m.cmd.ExtraFiles = make([]*os.File, serialFD-ramFD+1)
	m.cmd.ExtraFiles[0] = c.RAM
	var stub *net.UnixConn
	for fd, ours := range map[int]**net.UnixConn{doorbellFD: &m.bell, stubFD: &stub, diskFD: &m.Disk, serialFD: &m.Serial} {
		if !c.uses(fd) {
			continue
		}
		var theirs *os.File
		if *ours, theirs, err = socketPair(); err != nil {
			return nil, fmt.Errorf("making a socket to QEMU: %w", err)
		}
		m.cmd.ExtraFiles[fd-ramFD] = theirs
		defer theirs.Close()
		defer func() {
			if err != nil {
				(*ours).Close()
			}
		}()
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
		return nil, fmt.Errorf("starting QEMU: %w", err)
	}
	if c.Debug {
		m.Stub = newStub(m, stub, c.OnStop)
	}
	go m.readDoorbell()
	return m, nil
}

func socketPair() (ours *net.UnixConn, theirs *os.File, err error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return nil, nil, err
	}
	file, theirs := os.NewFile(uintptr(pair[0]), "line to QEMU"), os.NewFile(uintptr(pair[1]), "QEMU's end")
	defer file.Close()
	conn, err := net.FileConn(file)
	if err != nil {
		theirs.Close()
		return nil, nil, err
	}
	return conn.(*net.UnixConn), theirs, nil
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
	m.bell.Close()
}
