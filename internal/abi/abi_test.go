package abi

import (
	"testing"
	"unsafe"
)

func TestSizesThatIndexingReliesOn(t *testing.T) {
	for name, sizes := range map[string][2]uintptr{
		"Task":  {unsafe.Sizeof(Task{}), 1024},
		"Call":  {unsafe.Sizeof(Call{}), 64},
		"Queue": {unsafe.Sizeof(Queue{}), 32},
	} {
		if sizes[0] != sizes[1] {
			t.Errorf("%s has %d bytes, want %d", name, sizes[0], sizes[1])
		}
	}
}

func TestWhatIsSpunOnHasItsCacheLineToItself(t *testing.T) {
	const line = 64
	var tables *Tables
	if offset, size := unsafe.Offsetof(tables.Inboxes), unsafe.Sizeof(Inbox{}); offset%line != 0 || size%line != 0 {
		t.Errorf("the inboxes stand at offset %d, with %d bytes each", offset, size)
	}
	lock, before := unsafe.Offsetof(tables.Lock), unsafe.Offsetof(tables.Outcome)+unsafe.Sizeof(Outcome{})-1
	if lock/line == before/line || lock/line == unsafe.Offsetof(tables.Used)/line {
		t.Errorf("the lock stands at offset %d", lock)
	}
}

func TestRegionsHoldTheirLayoutsAndDoNotOverlap(t *testing.T) {
	need := map[Addr]uintptr{TablesBase: unsafe.Sizeof(Tables{}), ConsoleBase: unsafe.Sizeof(Console{}), TraceBase: unsafe.Sizeof(Trace{})}
	all := append(Regions[:], Region{"stacks", StackBase, stackBus, StackSpace}, Region{"exit stack", StackBase, exitStackBus, maxExitStack}, Region{"text", KernelBase, RAMBase, LocalSize}, Region{"local", KernelBase, LocalBus(0), MaxSBCs * LocalSize})
	for i, a := range all {
		if a.Size < uint64(need[a.Addr]) || a.Bus+Bus(a.Size) > RAMBase+RAMSize {
			t.Errorf("%s does not fit", a.Name)
		}
		for _, b := range all[:i] {
			if a.Bus < b.Bus+Bus(b.Size) && b.Bus < a.Bus+Bus(a.Size) {
				t.Errorf("%s overlaps %s", a.Name, b.Name)
			}
		}
	}
}

func TestEveryStackHasAGapThatNoFrameCanCross(t *testing.T) {
	boot := Boot{MainStack: 8 * MiB, TaskStack: 256 * KiB}
	previous := Region{Addr: StackBase}
	for id := ExitSlot; id < MaxTasks; id++ {
		stack := boot.Stack(id)
		gap := stack.Addr - previous.Addr - Addr(previous.Size)
		if stack.Size == 0 || gap < 3*GiB || StackOwner(stack.Addr-2*GiB) != id || stack.Bus < previous.Bus+Bus(previous.Size) {
			t.Fatalf("slot %d: stack %+v after %+v", id, stack, previous)
		}
		previous = stack
	}
}
