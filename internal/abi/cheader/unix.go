package cheader

import (
	"fmt"
	"reflect"
	"strings"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// UnixText returns a header for the unix board's run-time library alone, which assembly can include too.
func UnixText() string {
	var out strings.Builder
	out.WriteString("/* Generated from internal/abi. */\n")
	define := func(name string, value uintptr) { fmt.Fprintf(&out, "#define %s %d\n", name, value) }
	define("MAX_SBCS", abi.MaxSBCs)
	define("MAX_TASKS", abi.MaxTasks)
	define("MAIN_TASK", uintptr(abi.MainTask))
	define("DEFAULT_SLICE", uintptr(abi.DefaultSlice))
	define("BLOCKS_SIZE", abi.BlocksSize)
	define("TRACE_SIZE", unsafe.Sizeof(abi.Trace{}))
	define("TRACE_COUNT", unsafe.Offsetof(abi.Trace{}.Count))
	define("TRACE_TEXTS", unsafe.Offsetof(abi.Trace{}.Texts))
	define("TRACE_PIECES", abi.TracePieces)
	define("GUARD_SIZE", abi.UnixGuard)
	define("PENDING_ALARM", abi.UnixAlarm)
	define("PENDING_NOTICED", abi.UnixNoticed)
	define("PENDING_SLEEPING", abi.UnixSleeping)
	define("PENDING_ANSWER", abi.UnixAnswer)
	define("LINK_VERSION", abi.LinkVersion)
	define("LINK_SIZE", unsafe.Sizeof(abi.Link{}))
	define("LINK_MEMORY_FD", abi.LinkMemoryFD)
	define("LINK_REMAINS_FD", abi.LinkRemainsFD)
	fmt.Fprintf(&out, "#define LINK_VARIABLE %q\n", abi.LinkVariable)
	define("REGISTERS", abi.UnixRegisters)
	for _, r := range []struct {
		name  string
		index uintptr
	}{{"PC", abi.PC}, {"SP", abi.SP}, {"TP", abi.TP}, {"FP", abi.S0}, {"ARGS", abi.A0}, {"OP", abi.A7}} {
		define("CONTEXT_"+r.name, unsafe.Offsetof(abi.Context{}.X)+8*r.index)
	}
	define("CONTEXT_FCSR", unsafe.Offsetof(abi.Context{}.FCSR))
	for field := range reflect.TypeFor[abi.UnixSBC]().Fields() {
		if field.IsExported() {
			define("SBC_"+strings.ToUpper(snake(field.Name)), field.Offset)
		}
	}
	out.WriteString("#ifndef __ASSEMBLER__\n")
	writeStructs(&out, reflect.TypeFor[abi.Context](), reflect.TypeFor[abi.UnixSBC](), reflect.TypeFor[abi.UnixStack](), reflect.TypeFor[abi.UnixMachine](), reflect.TypeFor[abi.LinkHeader]())
	writeStructs(&out, reflect.TypeFor[abi.TracePiece](), reflect.TypeFor[abi.TraceTexts]())
	out.WriteString("#endif\n")
	return out.String()
}
