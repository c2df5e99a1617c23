package lan

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/intercept"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
	"github.com/concurrent-c/backplane/internal/util/memfile"
)

// process is a guest of the unix board.
type process struct {
	*native.Process
	job  *job
	isGo bool

	memory   []byte
	doorbell *os.File
	wakeUp   *os.File // a Go program's; one in C gets a signal
	report   *os.File
	stdin    *os.File // the end that is written
	outputs  []*pipe
	reported *ending.Remains // what it has left in report

	undo []func() // what close does, last first
}

func (j *job) bootNative(c machine.Config, o bootOrder) (_ guest, err error) {
	g := &process{job: j, isGo: o.Go}
	defer func() {
		if err != nil {
			g.close()
		}
	}()
	program, err := native.FromImage(j.image, o.Go)
	if err != nil {
		return nil, err
	}
	g.undo = append(g.undo, program.Close)
	descriptors, err := g.openLink(c.Link)
	if err != nil {
		return nil, err
	}
	theirs, wantInput, err := g.openStreams()
	for _, file := range theirs {
		defer file.Close()
	}
	if err != nil {
		return nil, err
	}
	c.Stdin, c.Stdout, c.Stderr, c.Dir = theirs[0], theirs[1], theirs[2], string(o.Dir)
	c.Env = append([]string{fmt.Sprint(abi.LinkVariable, "=", j.Machine)}, c.Env...)
	calls := intercept.Config{WantInput: wantInput}
	if !j.node.besideRunner {
		calls.Files, calls.Dir = &j.files, c.Dir
		if c.Dir, err = os.MkdirTemp("", "backplane-node"); err != nil {
			return nil, err
		}
		g.undo = append(g.undo, func() { os.RemoveAll(c.Dir) })
	}
	g.Process, err = native.Start(program, native.Config{Config: c, Launch: func(cmd *exec.Cmd) error {
		cmd.ExtraFiles = descriptors
		return g.launch(cmd, calls)
	}})
	if err != nil {
		return nil, err
	}
	g.undo = append(g.undo, g.Process.Close)
	return g, nil
}

func (g *process) launch(cmd *exec.Cmd, calls intercept.Config) error {
	supervisor, err := intercept.Start(cmd, calls)
	if errors.Is(err, intercept.ErrUnavailable) && calls.Files == nil {
		return g.launchUnsupervised(cmd)
	} else if err == nil {
		g.undo = append(g.undo, supervisor.Close)
	}
	return err
}

// launchUnsupervised cannot tell which machine wants input, so the first gets all of it.
func (g *process) launchUnsupervised(cmd *exec.Cmd) error {
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() {
		defer g.stdin.Close()
		if g.job.Machine == 0 {
			io.Copy(g.stdin, &g.job.input)
		}
	}()
	return nil
}

// keep has close close a file that could be opened.
func (g *process) keep(file *os.File, err error) (*os.File, error) {
	if err == nil {
		g.undo = append(g.undo, func() { file.Close() })
	}
	return file, err
}

func newEventFD() (*os.File, error) {
	fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), "doorbell"), nil
}

// openLink returns the program's descriptors from 3 on.
func (g *process) openLink(l *machine.Link) (descriptors []*os.File, err error) {
	const size = int(unsafe.Sizeof(abi.Link{}))
	descriptors = make([]*os.File, abi.LinkRemainsFD+1)
	var errs [4]error
	descriptors[abi.LinkMemoryFD], errs[0] = g.keep(memfile.New("backplane-link"))
	descriptors[abi.LinkDoorbellFD], errs[1] = g.keep(newEventFD())
	descriptors[abi.LinkWakeFD], errs[2] = g.keep(newEventFD())
	descriptors[abi.LinkRemainsFD], errs[3] = g.keep(memfile.New("backplane-remains"))
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	memory := descriptors[abi.LinkMemoryFD]
	g.doorbell, g.wakeUp, g.report = descriptors[abi.LinkDoorbellFD], descriptors[abi.LinkWakeFD], descriptors[abi.LinkRemainsFD]
	if err := memory.Truncate(int64(size)); err != nil {
		return nil, err
	}
	if g.memory, err = unix.Mmap(int(memory.Fd()), 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED); err != nil {
		return nil, err
	}
	g.undo = append(g.undo, func() { unix.Munmap(g.memory) })
	return descriptors[3:], l.Fill(g.link())
}

// openStreams returns the program's ends of three pipes, and what is to be called when it reads the first.
func (g *process) openStreams() (theirs []*os.File, wantInput func(), err error) {
	stdin, feed, err := os.Pipe()
	if g.stdin, err = g.keep(feed, err); err != nil {
		return nil, nil, err
	}
	theirs = append(theirs, stdin)
	for _, t := range []tag{tagStdout, tagStderr} {
		p, file, err := newPipe(stream{&g.job.output, t})
		if err != nil {
			return theirs, nil, err
		}
		g.undo = append(g.undo, p.close)
		g.outputs, theirs = append(g.outputs, p), append(theirs, file)
	}
	return theirs, g.job.input.feed(feed), nil
}

func (g *process) link() *abi.Link { return (*abi.Link)(unsafe.Pointer(&g.memory[0])) }

func (g *process) wake() {
	if g.isGo {
		g.wakeUp.Write([]byte{1, 7: 0})
	} else {
		if g.link().Signalled.Store(1); g.link().Polling.Load() == 0 {
			g.Interrupt()
		}
	}
}

func (g *process) listen() {
	for count := make([]byte, 8); ; g.job.hearDoorbell() {
		if _, err := g.doorbell.Read(count); err != nil {
			return
		}
	}
}

func (g *process) syncOutput(context.Context) {
	for _, p := range g.outputs {
		p.drain()
	}
}

// endingSignals are how a process is ended from outside, so a machine that dies of one is lost.
// Any other, such as that of an alarm, is taken for the program's own ending.
var endingSignals = []unix.Signal{unix.SIGKILL, unix.SIGTERM, unix.SIGINT, unix.SIGHUP, unix.SIGQUIT}

func (g *process) wait(ctx context.Context) machine.Ending {
	var draining sync.WaitGroup
	for _, p := range g.outputs {
		draining.Go(p.forward)
	}
	draining.Go(g.listen)
	e := g.Wait(ctx)
	g.doorbell.SetReadDeadline(time.Now())
	for _, p := range g.outputs {
		p.stopForwarding()
	}
	draining.Wait()
	g.syncOutput(ctx)

	text, _ := io.ReadAll(io.NewSectionReader(g.report, 0, maxWhole))
	if json.NewDecoder(bytes.NewReader(text)).Decode(&g.reported) == nil && g.reported != nil {
		return g.reported.Ending()
	}
	g.reported = nil
	if signal := g.KilledBy(); slices.Contains(endingSignals, signal) && e.Kind != machine.Interrupted {
		return machine.Ending{Kind: machine.Failed, Err: fmt.Errorf("its process has died of a signal: %v", signal)}
	} else if e.Kind == machine.Deadlocked || e.Kind == machine.Faulted || e.Kind == machine.PipeClosed { // without remains, such a status is the program's own
		return machine.Ending{Kind: machine.Exited, Code: e.Status()}
	}
	return e
}

func (g *process) remains(e machine.Ending, _ stopOrder) *ending.Remains {
	if g.reported == nil || e.Kind == machine.Failed {
		return e.Remains(nil)
	}
	return g.reported
}

func (g *process) close() {
	for i := range g.undo {
		g.undo[len(g.undo)-1-i]()
	}
}
