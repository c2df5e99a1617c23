package main

import (
	"fmt"
	"unsafe"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/abi/audit"
	"github.com/concurrent-c/backplane/kernel"
)

// maxChoices is far more than any program needs.
const maxChoices = 200_000

// A failure is a broken invariant. It is raised as a panic.
type failure string

func fail(format string, args ...any) { panic(failure(fmt.Sprintf(format, args...))) }

func require(ok bool, format string, n int) {
	if !ok {
		fail(format, n)
	}
}

// catch is deferred, and makes an error of a failure or of any other panic.
func catch(err *error) {
	if value := recover(); value != nil {
		*err = fmt.Errorf("%v", value)
	}
}

// A rig is what is kept from one run to the next.
type rig struct {
	machine *hosted.Virtual
	auditor audit.Auditor
	verbose bool
	tally
}

// A world is one run: the kernel, the model beside it, the host and a device.
type world struct {
	*rig
	model
	tables  *abi.Tables
	choose  func(n, free int) int
	choices int
	objects abi.Addr
	tags    int64

	ticking [abi.MaxSBCs]bool // the SBC is in its tick
	heard   int               // answers that the model has followed

	answered, raised bool // the host has answered but not yet interrupted; the device's interrupt is not yet claimed
	spare            int  // what is left of the program's raises
	outside          [3]func()
}

const objectSize = 16

func (w *world) lock(i int) abi.Addr      { return w.objects + abi.Addr(objectSize*i) }
func (w *world) event(i int) abi.Addr     { return w.lock(locks + i) }
func (w *world) semaphore(i int) abi.Addr { return w.event(events + i) }
func (w *world) messageQueue() abi.Addr   { return w.semaphore(semaphores) }

func (r *rig) log(format string, args ...any) {
	fmt.Printf("%6.2f ms  %s\n", float64(r.machine.Now)/ms, fmt.Sprintf(format, args...))
}

// run runs a program under one schedule. After an error the rig is of no more use.
func (r *rig) run(p *program, choose func(n, free int) int) (err error) {
	defer catch(&err)
	if r.verbose {
		fmt.Println(p)
	}
	w := &world{rig: r, model: model{program: p}, tables: r.machine.Tables, choose: choose, spare: p.raises}
	w.outside = [...]func(){w.answer, w.interruptForHost, w.raise}
	for i, role := range p.roles {
		w.tasks = append(w.tasks, &task{role: i, sbc: role.sbc, base: int64(role.priority)})
	}
	w.tasks = append(w.tasks, &task{role: len(p.roles)})
	r.machine.Reset(1, p.sbcs, p.slice, w.play(w.tasks[0], p.roles[0].actions), w.play(w.exit(), p.exit))
	w.tables.Boot.Go, w.tables.Boot.Irregular = p.golang, p.irregular
	w.tables.Channels.Store(channels)
	w.objects = r.machine.Alloc(objectSize*(locks+events+semaphores) + uint64(unsafe.Sizeof(abi.MessageQueue{})))
	for _, t := range w.tasks {
		t.memory = r.machine.Alloc(uint64(unsafe.Sizeof([channels]abi.Offer{})))
	}
	r.runs.Add(1)
	return r.machine.Run(w, func(cpu *hosted.CPU) { runKernel(kernel.New(cpu), cpu) })
}

func runKernel(k *kernel.Kernel, cpu *hosted.CPU) {
	if !cpu.Tables().Boot.Go {
		k.Run()
	}
	for t := k.First(); ; t = k.Switch(t) {
		cpu.RunTask(&t.Context)
	}
}

func (w *world) Choose(n, free int) int {
	w.choices++
	require(w.choices < maxChoices, "the run has not ended after %d choices", maxChoices)
	return w.choose(n, free)
}

func (w *world) Events(events []func()) []func() {
	raises := !w.raised && w.handler != nil && (w.spare > 0 || w.awaitsInterrupt())
	for i, possible := range [...]bool{len(w.machine.HostDoorbell) != 0, w.answered, raises} {
		if possible {
			events = append(events, w.outside[i])
		}
	}
	return events
}

// answer is the host. Its answer to a request is the request's number.
func (w *world) answer() {
	<-w.machine.HostDoorbell
	for h := &w.tables.Host; h.Answered.Load() != h.Asked.Load(); w.answered = true {
		n := h.Answered.Load()
		h.Answers[n] = abi.Answer{Task: h.Requests[n].Task, Number: h.Requests[n].Number, Value: int64(n)}
		h.Answered.Store(n + 1)
	}
}

func (w *world) interruptForHost() {
	w.answered = false
	w.machine.Raise(hosted.HostIRQ)
}

func (w *world) raise() {
	w.raised = true
	w.spare--
	w.machine.Raise(irq)
}

// bypass follows a task that has changed a lock or a semaphore without the kernel.
func (w *world) bypass(t *task, a action) {
	if w.verbose {
		w.log("task %d: %v, without the kernel", t.role, a)
	}
	w.bypassed(t, a)
}

// Commits is true of a lock's holder, an event's count and a semaphore, but not of a hint.
func (w *world) Commits(word unsafe.Pointer) bool {
	offset := abi.Addr(uintptr(word) - uintptr(w.machine.At(w.objects)))
	return offset < w.messageQueue()-w.objects && offset%objectSize == 0
}

func (w *world) Attended(sbc int) {
	w.followEntry(sbc)
	w.observe(sbc)
}

func (w *world) Reply(sbc int, server abi.TaskID) {
	t := w.in(server)
	require(t != nil && t == w.running[sbc] && t.replying && len(t.accepted) == 1, "SBC %d completes a call whose reply has not been deferred", sbc)
	if w.verbose {
		w.log("SBC %d carries out the reply of task %d", sbc, t.role)
	}
	w.deferredReplies++
	w.complete(&t.accepted, 0)
	t.owesReply = false
}

func (w *world) Tick(sbc int) {
	w.Attended(sbc)
	if w.verbose {
		w.log("SBC %d: alarm", sbc)
	}
	if t := w.in(w.tables.SBCs[sbc].Ready); t != nil && w.slice != forever {
		t.readySince = 0 // its slice may be over
	}
	w.ticking[sbc] = true
}

// SetAlarm ends the kernel's tick. It was free to end equal waits in any order,
// which matters only if a server's delay ties with its last caller's time limit.
func (w *world) SetAlarm(sbc int) {
	if w.ticking[sbc] {
		w.tick(sbc, func(t *task) int64 {
			return bit(t.state == abi.Selecting) * (2*bit(w.slot(t).Abort != abi.NotAborted) - 1)
		})
	}
	w.ticking[sbc] = false
}

func (w *world) Claim(claimed int) {
	if claimed == irq {
		w.followAnswers() // those that the kernel has taken woke their tasks first
		w.raised = false
		w.interrupt()
	}
}

func (w *world) Release(sbc int) {
	w.observe(sbc)
	w.compare(sbc)
	if w.machine.Locked() != w.machine.Locks(sbc) {
		w.overlaps++
	}
}

// Unlock checks what an SBC is left to run. Another may have been posted a task. One that still runs is waiting for a lock.
func (w *world) Unlock(lock int) {
	if w.running[lock] == nil {
		w.dispatch(lock)
	}
}

// holds reports whether an SBC has the lock of another, or its own.
func (w *world) holds(sbc, lock int) bool { return w.machine.Locks(sbc)>>lock&1 != 0 }

func (*world) Terminate() { fail("a machine on its own has asked others whether the program is over") }

func (w *world) Halt(sbc int) {
	exits := w.running[sbc] == w.exit() && w.exit().asking && w.exit().asks.op == abi.OpExit
	w.Attended(sbc)
	w.compare(sbc)
	require(w.machine.Locks(sbc) == 1<<w.sbcs-1, "SBC %d halts without every lock", sbc)
	switch end := w.tables.Outcome.End.Load(); end {
	case abi.Deadlocked:
		require(w.stuck(), "SBC %d has found a false deadlock", sbc)
		w.deadlocks++
	default:
		require(end == abi.Exited && (exits || w.over()), "SBC %d has ended the program too early", sbc)
	}
}
