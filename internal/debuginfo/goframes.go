package debuginfo

import (
	"debug/elf"
	"encoding/binary"
	"slices"

	"github.com/go-delve/delve/pkg/dwarf/frame"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A trap makes Go code seem to call one of two functions of the runtime, at any instruction: it pushes
// ra, puts the pc in ra, and jumps. Go's unwinding tables describe both functions as if they had really been called.
const (
	// GoFaultFunction turns a fault into a panic.
	GoFaultFunction = "runtime.sigpanic"
	// GoPreemptFunction saves all registers, and lets other goroutines run.
	GoPreemptFunction = "runtime.asyncPreempt"
)

var injectedFunctions = []string{GoFaultFunction, GoPreemptFunction}

// preemptedRegisters lists, by DWARF's numbers, those that GoPreemptFunction saves, from the second word of its frame.
func preemptedRegisters() (registers []int) {
	const first, temporary = 5, 31
	for n := first; n < 64; n++ {
		if n != abi.GoRoutine && n != temporary {
			registers = append(registers, n)
		}
	}
	return registers
}

// undoInjection corrects the caller's registers if a trap has injected the call a, and reports whether one has.
func (info *Info) undoInjection(a, caller *activation, read WordReader) bool {
	if !info.golang {
		return false
	}
	symbol, _ := info.symbolAt(a.pc)
	function := info.sourceName(symbol.Name)
	if !slices.Contains(injectedFunctions, function) {
		return false
	}
	caller.x[abi.RA], _ = read(abi.Addr(caller.x[abi.SP]))
	caller.x[abi.SP] += wordSize
	if caller.known = 1 << abi.SP; a.top == a.x[abi.SP] { // it has yet to begin
		caller.known = a.known
	} else if function == GoPreemptFunction {
		for i, n := range preemptedRegisters() {
			caller.x[n], _ = read(abi.Addr(a.x[abi.SP]) + abi.Addr(1+i)*wordSize)
			caller.known |= 1 << n
		}
	}
	return true
}

// describeInjections returns the contents of .debug_frame with the true rules for the injected functions, for gdb.
func (info *Info) describeInjections(file *elf.File) []byte {
	// The rules need a column for the caller's pc besides that for its ra. Go keeps nothing in this register.
	const pcColumn = 31
	const commonID, version, minusEight = 0xffffffff, 3, 0x78

	table := sectionData(file, ".debug_frame")
	common := uint32(len(table))
	// The augmentation S marks a signal's frame, whose caller is at an instruction and not after a call.
	table = appendFrameEntry(table, commonID, []byte{version, 'S', 0, 1, minusEight, pcColumn})
	for _, function := range injectedFunctions {
		entry, size, _ := info.Symbol(function)
		dropFrameEntry(table[:common], entry)
		rules := littleEndian.AppendUint64(littleEndian.AppendUint64(nil, uint64(entry)), size)
		saved := func(register int, below uint64) {
			rules = binary.AppendUvarint(append(rules, frame.DW_CFA_offset_extended, byte(register)), below/wordSize)
		}
		rules = append(rules, frame.DW_CFA_def_cfa, abi.SP, wordSize, frame.DW_CFA_register, pcColumn, abi.RA)
		saved(abi.RA, wordSize)

		prologue, frameSize := info.frameOf(entry, size)
		rules = littleEndian.AppendUint32(append(rules, frame.DW_CFA_advance_loc4), uint32(prologue))
		rules = binary.AppendUvarint(append(rules, frame.DW_CFA_def_cfa_offset), frameSize+wordSize)
		if saved(pcColumn, frameSize+wordSize); function == GoPreemptFunction {
			for i, n := range preemptedRegisters() {
				saved(n, frameSize-uint64(i)*wordSize)
			}
		}
		table = appendFrameEntry(table, common, rules)
	}
	return table
}

// frameOf returns how far into a function its frame has been made, and the size of that frame.
func (info *Info) frameOf(entry abi.Addr, size uint64) (prologue, frameSize uint64) {
	for ; prologue < size; prologue += 2 {
		a := activation{pc: entry + abi.Addr(prologue)}
		if info.caller(&a, true, func(abi.Addr) (uint64, bool) { return 0, false }); a.top != 0 {
			return prologue, a.top
		}
	}
	return size, 0
}

// appendFrameEntry adds an entry to .debug_frame. id is the offset of its common entry, unless it is one.
func appendFrameEntry(table []byte, id uint32, body []byte) []byte {
	body = append(body, make([]byte, -len(body)&(wordSize-1))...)
	table = littleEndian.AppendUint32(table, uint32(4+len(body)))
	return append(littleEndian.AppendUint32(table, id), body...)
}

// dropFrameEntry makes a function's entry in .debug_frame cover no code.
func dropFrameEntry(table []byte, function abi.Addr) {
	const startField, sizeField, header = 8, 16, 24
	for ; len(table) >= header; table = table[4+littleEndian.Uint32(table):] {
		if littleEndian.Uint64(table[startField:]) == uint64(function) {
			littleEndian.PutUint64(table[sizeField:], 0)
		}
	}
}
