package memmap

import (
	"testing"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

func TestRegionsHoldTheirLayoutsAndDoNotOverlap(t *testing.T) {
	need := map[abi.Addr]uintptr{TablesBase: unsafe.Sizeof(abi.Tables{}), abi.ConsoleBase: unsafe.Sizeof(abi.Console{}), TraceBase: unsafe.Sizeof(abi.Trace{})}
	all := append(Regions[:], Region{"stacks", StackBase, stackBus, StackSpace}, Region{"exit stack", StackBase, exitStackBus, maxExitStack}, Region{"text", KernelBase, RAMBase, LocalSize}, Region{"local", KernelBase, LocalBus(0), abi.MaxSBCs * LocalSize})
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
	boot := abi.Boot{MainStack: 8 * abi.MiB, TaskStack: 256 * abi.KiB}
	previous := Region{Addr: StackBase}
	for id := ExitSlot; id < abi.MaxTasks; id++ {
		stack := usualStack(&boot, id)
		gap := stack.Addr - previous.Addr - abi.Addr(previous.Size)
		if stack.Size == 0 || gap < 3*abi.GiB || StackOwner(stack.Addr-2*abi.GiB) != id || stack.Bus < previous.Bus+Bus(previous.Size) {
			t.Fatalf("slot %d: stack %+v after %+v", id, stack, previous)
		}
		previous = stack
	}
}

func TestTheSharedStateLiesBetweenItsNeighbours(t *testing.T) {
	if SharedBase < abi.ConsoleBase+abi.Addr(unsafe.Sizeof(abi.Console{})) || SharedBase+abi.Addr(unsafe.Sizeof(Shared{})) > GoCaptureBase {
		t.Errorf("it stands at %#x", SharedBase)
	}
}

func TestStacksOfBothKindsFillMemoryWithoutOverlap(t *testing.T) {
	tables, sized := new(abi.Tables), uint64(0)
	tables.Boot = abi.Boot{MainStack: 8 * abi.MiB, TaskStack: 64 * abi.MiB}
	var placed []Region
	for id := abi.MainTask; ; id++ {
		if id%3 == 0 {
			tables.Tasks[id].Stack.Pages = 100 * abi.MiB / abi.PageSize
		}
		if !PlaceStack(tables, id, &sized) {
			break
		}
		stack := Stack(&tables.Boot, tables, id)
		for _, other := range placed {
			if stack.Bus < other.Bus+Bus(other.Size) && other.Bus < stack.Bus+Bus(stack.Size) {
				t.Fatalf("%+v overlaps %+v", stack, other)
			}
		}
		placed = append(placed, stack)
	}
	if len(placed) != 53 || placed[2].Size != 100*abi.MiB {
		t.Errorf("there is room for %d stacks, of which the third has %d bytes", len(placed), placed[2].Size)
	}
}
