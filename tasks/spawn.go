package tasks

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
)

// An Option says where or how a new task runs.
type Option struct {
	sbc, priority   int
	places, dormant bool
	preemptive      bool
	branch          int  // its number in a Par
	named           bool // the process is to depend on master
	master          Master
	result          *flat.Codec // of a job
}

// OnSBC puts a task on SBC n, modulo their number. Its function must capture no
// variables. Without this option tasks spread over the SBCs, except that a
// closure stays where it was made.
func OnSBC(n int) Option { return Option{sbc: n, places: true} }

// Priority gives a task a priority from -128 to 127, larger first. The default is 0.
func Priority(n int) Option { return Option{priority: n} }

// Preemptive lets a task be preempted anywhere, by a higher task or at the end of a time
// slice. If it blocks in time.Sleep, a channel operation, a sync.Mutex or a file, the other tasks
// run. The tasks that it starts are preemptive too. It still learns of an abort only in a call of this package or of package locks.
//
// Under plain "go run" such a task runs beside the others as a goroutine does, and its priority counts only in those calls.
func Preemptive() Option { return Option{preemptive: true} }

// start starts function, a func value, with a copy of the argument.
func start[A any](t *Task, starter gotask.Starter, function unsafe.Pointer, argument *A, typ abi.Addr, options []Option) (abi.Handle, error) {
	codec, err := flat.For(reflect.TypeFor[A]())
	if err != nil {
		return 0, err
	}
	l := gotask.Launch{Starter: starter, Function: function, Argument: unsafe.Pointer(argument), Codec: codec, Type: typ, SBC: abi.AnySBC}
	var ada Option
	for _, o := range options {
		switch _, count := gotask.SBC(); {
		case o.result != nil:
			l.Result = o.result
		case o.preemptive:
			l.Preemptive = true
		case o.places:
			l.SBC, l.Placed = (o.sbc%count+count)%count, true
		case o.branch != 0:
			l.Branch = o.branch
		case !o.dormant:
			l.Priority = o.priority
		case !ada.named:
			ada = o
		}
	}
	if ada.dormant {
		return startAdaTask(t, l, ada)
	}
	return t.inner().Spawn(l)
}

// startAdaTask starts a process that has the option Dormant or DependentOf.
func startAdaTask(t *Task, l gotask.Launch, o Option) (abi.Handle, error) {
	if l.Type == 0 {
		panic("tasks: a job cannot be Dormant, nor the dependent of a master")
	}
	becomeMaster := uint64(1)
	if o.named {
		becomeMaster = 0
	}
	t.inner().Call(abi.OpNextDormant, 1, becomeMaster)
	defer t.inner().Call(abi.OpNextDormant, 0) // in case no process is made
	h, err := t.inner().Spawn(l)
	if err == nil && o.named {
		err = t.activateIn(o.master)
	}
	return h, err
}

func funcValue[F any](f F) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&f)) }

func asFunc[F any](value unsafe.Pointer) F { return *(*F)(unsafe.Pointer(&value)) }

// codecOf is for a type that has been checked.
func codecOf[T any]() *flat.Codec {
	codec, _ := flat.For(reflect.TypeFor[T]())
	return codec
}

func decode[T any](from unsafe.Pointer) (value T) {
	codecOf[T]().Decode(unsafe.Pointer(&value), from)
	return value
}

// A Job is a task with a result. It may be passed to other tasks.
type Job[R any] struct{ Process }

// Spawn starts f(arg) as a task. It is nobody's child, and keeps its slot until it is joined.
func Spawn[A, R any](t *Task, f func(t *Task, arg A) R, arg A, options ...Option) (Job[R], error) {
	result, err := flat.Of[R]()
	if err != nil {
		return Job[R]{}, err
	}
	if result.Bound() != "" {
		options = append(slices.Clip(options), Option{result: result})
	}
	h, err := start(t, jobStarter[A, R]{}, funcValue(f), &arg, 0, options)
	return Job[R]{Process{h}}, err
}

type jobStarter[A, R any] struct{}

func (jobStarter[A, R]) Start(t *gotask.Task, function, argument unsafe.Pointer, release func()) int64 {
	arg := decode[A](argument)
	release()
	result := asFunc[func(*Task, A) R](function)((*Task)(t), arg)
	addr, err := gotask.Store(codecOf[R](), unsafe.Pointer(&result))
	if err != nil {
		panic(err)
	}
	return int64(addr)
}

// Join waits for j and returns its result. A job is joined once.
func (j Job[R]) Join(t *Task) (result R, err error) {
	if gotask.IsElsewhere(j.handle) {
		if err := gotask.CheckCrossing(codecOf[R]()); err != nil {
			return result, err
		}
	}
	addr, err := t.inner().Join(j.handle)
	if err == nil {
		gotask.Fetch(codecOf[R](), unsafe.Pointer(&result), addr)
	}
	return result, err
}
