package native

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
)

// reportTime is how long after its time limit a program may take to report and end, before it is killed.
const reportTime = 10 * time.Second

// A Process is a program that runs as a child of this process, and dies with it.
type Process struct {
	cmd     *exec.Cmd
	streams streams
	scratch string // a Go program's os.TempDir

	reported bool // its exit status is that of a report, and not the program's own; set by stop

	timeout time.Duration
	started time.Time
	grace   time.Duration // what it gets beyond the time limit

	exited  chan struct{} // closed when it has ended; it is then a zombie until stop
	reaping sync.RWMutex  // is held to reap it, after which its id may be another's
}

// Start runs a program. The caller must Close the process.
func Start(program *Program, c Config) (_ *Process, err error) {
	if err := c.CheckFor(program); err != nil {
		return nil, err
	}
	p := &Process{cmd: &exec.Cmd{Path: program.path, Args: c.Args, Dir: c.Dir}, timeout: c.Timeout, exited: make(chan struct{})}
	defer func() {
		if err != nil {
			p.Close()
		}
	}()
	if !program.Go {
		p.grace = reportTime
	} else if p.scratch, err = os.MkdirTemp("", "backplane-scratch"); err != nil {
		return nil, fmt.Errorf("making a scratch folder: %w", err)
	} else {
		c.Env = append(slices.Clip(c.Env), "TMPDIR="+p.scratch)
	}
	if p.cmd.Env, err = c.environment(program); err != nil {
		return nil, err
	}
	if err := p.streams.connect(p.cmd, c.Stdin, c.Stdout, c.Stderr); err != nil {
		return nil, err
	}
	// A group of its own lets its children be ended with it, but would keep it from reading a terminal.
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: !IsTerminal(c.Stdin)}

	started := make(chan error)
	if c.Launch == nil {
		c.Launch = (*exec.Cmd).Start
	}
	go p.watch(c.Launch, started)
	err = <-started
	runtime.KeepAlive(program)
	if err != nil {
		return nil, notStarted(c, err)
	}
	p.streams.handOver()
	return p, nil
}

// IsTerminal reports whether a reader or a writer is a terminal.
func IsTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// watch starts the process and waits for its end. It does not reap it, so that
// the id of its group cannot pass to another before stop has used it.
func (p *Process) watch(launch func(*exec.Cmd) error, started chan<- error) {
	// Pdeathsig follows the thread that started the process, so keep that thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	p.started = time.Now()
	err := launch(p.cmd)
	if started <- err; err == nil {
		for unix.Waitid(unix.P_PID, p.cmd.Process.Pid, new(unix.Siginfo), unix.WEXITED|unix.WNOWAIT, nil) == unix.EINTR {
		}
		close(p.exited)
	}
}

// stop ends the process, and any that it has started, and reaps it. Later calls do nothing.
func (p *Process) stop() {
	if p.cmd.Process == nil || p.cmd.ProcessState != nil {
		return
	}
	if p.cmd.SysProcAttr.Setpgid {
		unix.Kill(-p.cmd.Process.Pid, unix.SIGKILL)
	}
	p.cmd.Process.Kill()
	<-p.exited
	p.reported = ending.Reported(p.cmd.Process.Pid)
	p.reaping.Lock()
	defer p.reaping.Unlock()
	p.cmd.Wait()
}

// Interrupt sends SBC 0 the signal that a C program's SBCs use, unless the process has been reaped.
func (p *Process) Interrupt() {
	p.reaping.RLock()
	defer p.reaping.RUnlock()
	if p.cmd.ProcessState == nil {
		unix.Tgkill(p.cmd.Process.Pid, p.cmd.Process.Pid, unix.SIGURG)
	}
}

// KilledBy returns the signal that ended the process, or 0. It follows Wait.
func (p *Process) KilledBy() syscall.Signal {
	return max(p.cmd.ProcessState.Sys().(syscall.WaitStatus).Signal(), 0)
}

// Wait waits until the program ends, its time is up or ctx is done. It then ends
// whatever is left of it, and delivers the rest of the output.
func (p *Process) Wait(ctx context.Context) machine.Ending {
	var overdue <-chan time.Time
	if p.timeout != 0 {
		overdue = time.After(time.Until(p.started.Add(p.timeout).Add(p.grace)))
	}
	var e machine.Ending
	select {
	case <-p.exited:
	case <-overdue:
		e = machine.Ending{Kind: machine.TimedOut, Err: ending.TimeoutError(p.timeout)}
	case <-ctx.Done():
		e = machine.CutShort(ctx)
	}
	p.stop()
	// A program that ended by itself has its own ending, however late Wait was called.
	if status := p.cmd.ProcessState.Sys().(syscall.WaitStatus); e.Kind == machine.Exited || status.Signal() != syscall.SIGKILL {
		e = p.endingOf(status)
	}
	if err := p.streams.finish(ctx); err != nil && (e.Kind == machine.Exited || e.Kind == machine.PipeClosed) {
		return machine.FailedBy(err)
	}
	return e
}

// endingOf says how a process that has been reaped ended.
func (p *Process) endingOf(status syscall.WaitStatus) machine.Ending {
	switch code := status.ExitStatus(); {
	case status.Signal() == syscall.SIGPIPE:
		return machine.Ending{Kind: machine.PipeClosed}
	case status.Signaled():
		return machine.Ending{Kind: machine.Exited, Code: machine.StatusSignal + int(status.Signal())}
	case p.reported && code == machine.StatusDeadlock:
		return machine.Ending{Kind: machine.Deadlocked}
	case p.reported && code == machine.StatusFault:
		return machine.Ending{Kind: machine.Faulted}
	case p.reported && code == machine.StatusTimeout:
		return machine.Ending{Kind: machine.TimedOut}
	default:
		return machine.Ending{Kind: machine.Exited, Code: code}
	}
}

// Explain tells the user what went wrong, unless the program has done so on its standard error.
func (*Process) Explain(w io.Writer, e machine.Ending) {
	if e.Err != nil {
		fmt.Fprintln(w, "backplane:", e.Err)
	}
}

// Close ends the process, if it still runs.
func (p *Process) Close() {
	p.stop()
	p.streams.close()
	if p.scratch != "" {
		os.RemoveAll(p.scratch)
	}
}
