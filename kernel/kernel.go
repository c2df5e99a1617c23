// Package kernel is the scheduler that runs on every SBC: tasks, timers, locks,
// events and transactions. Every rule about who blocks and who wakes is here.
// It is one of Backplane's own parts: programs are not to import it.
//
// The kernels share abi.Tables, in which each SBC has a lock. A kernel holds its
// own from the moment a task enters it until it has picked the next task, and adds
// those of the other SBCs that the call concerns before it changes anything. So a
// test and the wait that depends on it are one step, and no wake-up can fall
// between them. Nothing here allocates.
//
// Only functions whose names begin with lock, unlock or relock take or release
// those locks themselves. Any other needs them held, or says what it takes.
//
// Start with dispatch.go, the loop; serve.go, the list of calls; and sbclock.go.
package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

var _ board.Processor = (*processor)(nil)

// Kernel is one SBC's own state.
type Kernel struct {
	tables     *abi.Tables
	tasks      *abi.Task // the first of each table, for the accessors below
	calls      *abi.Call
	sbcs       *abi.SBC
	queues     *abi.Queue
	cpu        *processor
	id         uint8
	me         *abi.SBC
	firstQueue abi.QueueID // of its share

	own    abi.SBCSet // this SBC alone
	others abi.SBCSet // those whose locks it holds besides its own
	wanted abi.SBCSet // those whose locks it could not wait for; see lockAlso

	pendingIPIs abi.SBCSet // whom to interrupt once the locks are released; perhaps theHost too
	alarm       int64      // when the timer is set to go off
	sliceEnd    int64      // 0 while the SBC has nothing to run
	slices      uint64     // see Slices
	draws       uint64     // calls of random
	spinBudget  spinBudget
	aborter     abi.Handle // whose abort is being carried out, if any task's
	wokeFor     abi.Handle // the first task that was ready after its last sleep, if any
	dispatched  int64      // when it last ran a task, if the program chooses the switches
	tracer
	network

	posts   [abi.MaxSBCs]uint64      // for the inboxes, once the locks are released
	victims [abi.MaxTasks]abi.TaskID // room for requestAbort to list them
}

// New returns the kernel for one SBC.
func New(cpu *processor) *Kernel {
	k := new(Kernel)
	k.Init(cpu)
	return k
}

// Init is New for a board that cannot allocate. k is zero.
func (k *Kernel) Init(cpu *processor) {
	tables, id := cpu.Tables(), uint8(cpu.ID())
	k.tables, k.tasks, k.calls, k.queues, k.sbcs = tables, &tables.Tasks[0], &tables.Calls[0], &tables.Queues[0], &tables.SBCs[0]
	k.cpu, k.id, k.me, k.firstQueue, k.own = cpu, id, &tables.SBCs[id], abi.QueueOf(id, 0), abi.Only(id)
	k.alarm, k.tracing = abi.Forever, tables.Boot.Tracing
	k.initNetwork()
}

// The accessors do not check their index. One that comes from a task is checked
// or reduced first, and any other comes from the tables.

// slot returns a task whatever locks are held, for the fields that its SBC's lock does not guard alone.
func (k *Kernel) slot(id abi.TaskID) *abi.Task {
	return (*abi.Task)(unsafe.Add(unsafe.Pointer(k.tasks), uintptr(id)*unsafe.Sizeof(abi.Task{})))
}

// task returns a task whose SBC's lock is held.
func (k *Kernel) task(id abi.TaskID) *abi.Task {
	return (*abi.Task)(unsafe.Add(unsafe.Pointer(k.tasks), uintptr(id)*unsafe.Sizeof(abi.Task{})))
}

// sbc returns an SBC whose lock is held.
func (k *Kernel) sbc(id uint8) *abi.SBC {
	return (*abi.SBC)(unsafe.Add(unsafe.Pointer(k.sbcs), uintptr(id)*unsafe.Sizeof(abi.SBC{})))
}

// siblings returns the links of a task whose parent's SBC's lock is held.
func (k *Kernel) siblings(id abi.TaskID) *abi.Siblings { return &k.slot(id).Siblings }

func (k *Kernel) call(id abi.CallID) *abi.Call {
	return (*abi.Call)(unsafe.Add(unsafe.Pointer(k.calls), uintptr(id)*unsafe.Sizeof(abi.Call{})))
}

// queue returns a queue of whose guards at least one is held.
func (k *Kernel) queue(id abi.QueueID) *abi.Queue {
	return (*abi.Queue)(unsafe.Add(unsafe.Pointer(k.queues), uintptr(id)*unsafe.Sizeof(abi.Queue{})))
}

func (k *Kernel) local(t *abi.Task) *abi.Local { return (*abi.Local)(k.cpu.At(t.Local)) }

// isActive reports whether t is the task that h names, and has not finished.
func isActive(t *abi.Task, h abi.Handle) bool { return t.Handle == h && t.State.Active() }

// answer sets the first result of t's kernel call.
func answer(t *abi.Task, result abi.Error) { t.Context.Results().First = int64(result) }

// ok is the first result of a call that succeeded.
const ok abi.Error = 0
