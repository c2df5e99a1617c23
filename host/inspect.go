package host

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A Process is a process or a task, at one moment.
type Process struct {
	PID      int
	Type     string // "main", a process type, "task FUNCTION", or "thread" with a name or a function
	SBC      int
	Priority int     // with what it inherits
	Parent   int     // a pid, or 0
	State    string  // as in the monitor's ps, such as "c_ready", "c_wselect" or "delay"
	Activity string  // such as "waits for fork (pid 3) to accept its call of take"
	WaitsFor []int   // the pids of those who alone can end its wait
	Frames   []Frame // its backtrace, innermost first, without the libraries' functions
}

// A Frame is a place in the program's source.
type Frame struct {
	Function string
	File     string
	Line     int
}

func publicFrame(f snapshot.Frame) Frame {
	return Frame{Function: f.Function, File: f.File, Line: f.Line}
}

func publicProcess(p snapshot.Process) Process {
	public := Process{
		PID: int(p.PID), Type: p.Type, SBC: p.SBC, Priority: p.Priority, Parent: int(p.Parent), State: p.State, Activity: p.Activity,
	}
	for _, pid := range p.WaitsFor {
		public.WaitsFor = append(public.WaitsFor, int(pid))
	}
	for _, f := range p.Frames {
		if !f.Library {
			public.Frames = append(public.Frames, publicFrame(f))
		}
	}
	return public
}

// inspect calls f, with m.mu held, if the machine's memory can be read.
func (m *Machine) inspect(what string, f func() error) error {
	_, isBatch := m.inner.(batch)
	if m.target == nil && !isBatch {
		return unsupported(what, m.uncontrolled)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return ErrClosed
	}
	if _, over := m.over(); isBatch && !over {
		return errStillRunning
	}
	return f()
}

var errStillRunning = errors.New("the machine is still running: call Wait first")

// inspected describes the machine to package core. The caller holds m.mu.
func (m *Machine) inspected() core.Machine {
	if m.info == nil {
		m.info = debuginfo.New(m.config.Program.ELF)
	}
	if m.target != nil {
		return m.target.Inspect(m.info)
	}
	return core.Machine{Memory: m.inner.(batch).Memory, Program: m.config.Program, Info: m.info}.CutShortBy(m.ending.Err)
}

// view returns the machine as it is now. The caller holds m.mu.
func (m *Machine) view() *core.Core { return core.Capture(m.inspected()) }

// pause stops a running machine, and returns the way to let it go on. The caller holds m.mu.
func (m *Machine) pause() (resume func()) {
	if m.target == nil {
		return func() {}
	}
	return m.target.Pause()
}

// Processes lists the processes by pid, with their waits and backtraces. It stops a running machine for a moment.
func (m *Machine) Processes() (list []Process, err error) {
	err = m.inspect("Processes", func() error {
		defer m.pause()()
		for _, p := range m.view().Processes {
			list = append(list, publicProcess(p))
		}
		return nil
	})
	return list, err
}

// WriteProcesses writes the process table as the monitor's ps shows it. It does not stop the machine.
func (m *Machine) WriteProcesses(w io.Writer) error {
	return m.inspect("WriteProcesses", func() error {
		var table strings.Builder
		m.view().Report().Table(&table)
		_, err := io.WriteString(w, table.String())
		return err
	})
}

// WriteCore saves the machine in a core file, for backplane monitor --core. It stops a running machine
// for a moment. The file holds the program's memory, and so its environment: only its owner may read it.
func (m *Machine) WriteCore(path string) error {
	return m.inspect("a core file", func() error {
		if err := machine.CheckResultName(path); err != nil {
			return err
		}
		defer m.pause()()
		return core.WriteFile(path, m.inspected())
	})
}

// CheckCore says why WriteCore could not save a run of p at path. Calling it first saves the run.
func CheckCore(p *Program, o Options, path string) error {
	if o.Batch = false; o.whyUncontrolled(p) != nil {
		return unsupported("a core file", o.whyUncontrolled(p))
	}
	devices := machine.Config{Disk: o.Disk, SerialFile: o.SerialFile, SerialInput: o.SerialInput}
	return cmp.Or(machine.CheckResultName(path), devices.CheckNoDevice(path), core.CheckPath(path))
}
