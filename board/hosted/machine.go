// Package hosted is a board in an ordinary Go process. Each SBC is a goroutine
// and each task a coroutine, so the kernel's own code runs under the race
// detector. Package board documents CPU's methods.
package hosted

import (
	"fmt"
	"sync"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Func is a task's code. Its result is the task's.
type Func func(t *Task, argument uint64) int64

// Addresses. The program's data is at abi.ProgramBase, and the first three have no memory behind them.
const (
	gateAddr      abi.Addr = 1 << 31
	startAddr              = gateAddr + 4
	functionsAddr          = gateAddr + 8
	blocksAddr    abi.Addr = 1 << 32
	stacksAddr    abi.Addr = 1 << 33
)

// Sizes of the memory that stands in for the real board's.
const (
	testDataSize = abi.MiB
	stackSize    = abi.PageSize
	localSize    = 128
)

// Machine is a set of SBCs with their global memory.
type Machine struct {
	Tables *abi.Tables
	// Link, if it is set before the kernels start, makes this one of several machines.
	Link *abi.Link
	// OnHalt, if set, is called by the SBC that halts the machine.
	OnHalt func()
	// HostDoorbell receives a value when an SBC interrupts the host.
	HostDoorbell chan struct{}

	cpus     []*CPU
	boot     time.Time
	closed   chan struct{}
	running  sync.WaitGroup
	devices  controller
	ringNode func()   // nil unless a node has started this process
	virtual  *Virtual // nil on an ordinary machine
	halted   bool     // of a virtual one

	data   []byte
	blocks []byte
	stacks [abi.MaxTasks]*[stackSize]byte // guarded by every lock

	mu        sync.Mutex // guards the rest
	functions []Func
	allocated uint64
	tasks     map[*abi.Context]*Task
}

// New returns a machine for tests, whose first task will be main. Its tables
// and data are on the Go heap, where the race detector watches them.
func New(sbcs int, slice time.Duration, main Func) *Machine {
	m := build(sbcs, slice, new(abi.Tables), make([]byte, testDataSize))
	exit := func(t *Task, status uint64) int64 { return t.Call(abi.OpExit, status)[0] }
	m.Tables.Boot.Header = abi.Header{Start: startAddr, Main: m.Function(main), Exit: m.Function(exit)}
	return m
}

// Uniprocessor returns the one SBC of a machine for a Go program. Its memory is
// off the heap, so that the collector does not count it.
func Uniprocessor() *CPU {
	m := build(1, abi.DefaultSlice, reserveFor[abi.Tables](), reserve(int(abi.GoHeapSize)))
	m.Tables.Boot.Go = true
	m.joinNode()
	return m.cpus[0]
}

// reserveFor is new for a large type without pointers, off the heap.
func reserveFor[T any]() *T {
	var p *T
	return (*T)(unsafe.Pointer(&reserve(int(unsafe.Sizeof(*p)))[0]))
}

func build(sbcs int, slice time.Duration, tables *abi.Tables, data []byte) *Machine {
	m := &Machine{
		Tables: tables, HostDoorbell: make(chan struct{}, 1),
		boot: time.Now(), closed: make(chan struct{}),
		data: data, blocks: reserve(abi.BlocksSize), tasks: map[*abi.Context]*Task{},
	}
	tables.Boot = testBoot(sbcs, int64(slice))
	for id := range sbcs {
		m.cpus = append(m.cpus, newCPU(m, id))
	}
	return m
}

func testBoot(sbcs int, slice int64) abi.Boot {
	return abi.Boot{SBCs: uint64(sbcs), Slice: slice, MainStack: stackSize, TaskStack: stackSize}
}

// Start runs kernel on every SBC.
func (m *Machine) Start(kernel func(*CPU)) {
	for _, cpu := range m.cpus {
		m.running.Go(func() { kernel(cpu) })
	}
}

// Close ends the SBCs and their tasks. The tables stay as they were.
func (m *Machine) Close() {
	close(m.closed)
	m.running.Wait()
	for _, t := range m.tasks {
		t.stop()
	}
	release(m.blocks)
}

// Function gives f an address, for OpSpawn.
func (m *Machine) Function(f Func) abi.Addr {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.functions = append(m.functions, f)
	return functionsAddr + abi.Addr(len(m.functions)-1)
}

// Alloc returns zeroed global memory, which is never freed.
func (m *Machine) Alloc(size uint64) abi.Addr {
	m.mu.Lock()
	defer m.mu.Unlock()
	addr := abi.ProgramBase + abi.Addr(m.allocated)
	if m.allocated += (size + 15) &^ 15; m.allocated > testDataSize {
		panic("hosted: global memory is used up")
	}
	return addr
}

// At returns memory that is known to exist.
func (m *Machine) At(addr abi.Addr) unsafe.Pointer {
	memory := m.From(addr)
	if memory == nil {
		panic(fmt.Sprintf("hosted: no memory at %#x", addr))
	}
	return unsafe.Pointer(&memory[0])
}

// From returns the memory from addr to the end of its region, or nil.
func (m *Machine) From(addr abi.Addr) []byte {
	if offset := addr - abi.ProgramBase; offset < abi.Addr(len(m.data)) {
		return m.data[offset:]
	}
	if offset := addr - blocksAddr; offset < abi.BlocksSize {
		return m.blocks[offset:]
	}
	if id := stackOwner(addr); id < abi.MaxTasks && m.stacks[id] != nil {
		return m.stacks[id][addr%stackSize:]
	}
	return nil
}

func stackOwner(addr abi.Addr) uint64 { return uint64(addr-stacksAddr) / stackSize }
