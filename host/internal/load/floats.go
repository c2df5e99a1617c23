package load

import (
	"encoding/binary"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
)

// clearFCSR is the instruction with which every task starts.
const clearFCSR = 0x00301073

// planFloatStatus spares a program that has no use for fcsr the cost of keeping it.
func planFloatStatus(m *dualport.Memory) {
	boot := &m.Boot
	text, _ := m.Bytes(abi.ProgramBase, uint64(boot.TextEnd-abi.ProgramBase))
	boot.FloatStatus = usesFloatStatus(text)
	if first, _ := dualport.Read[uint32](m, boot.Header.Start); first == clearFCSR && !boot.FloatStatus {
		boot.Header.Start += 4
	}
}

// usesFloatStatus reports whether code may read the floating-point flags or
// change the rounding mode. If it cannot, no task can tell whose they are, and
// the kernel need not switch them, which under QEMU is slow.
//
// Any two bytes are taken for the start of an instruction, so constants and the
// halves of other instructions can only err on the safe side.
func usesFloatStatus(code []byte) bool {
	const (
		system            = 0x73
		fflags, frm, fcsr = 1, 2, 3
		write             = 1 // the other operations set or clear bits
	)
	for ; len(code) >= 4; code = code[2:] {
		word := binary.LittleEndian.Uint32(code)
		operation, to, from, csr := word>>12&3, word>>7&31, word>>15&31, word>>20
		if word&0x7f != system || operation == 0 || word == clearFCSR || isHandedOn(code) {
			continue
		}
		readsFlags := (csr == fflags || csr == fcsr) && to != 0
		setsMode := (csr == frm || csr == fcsr) && (operation == write || from != 0)
		if setsMode || readsFlags && !isQuietComparison(code, to) {
			return true
		}
	}
	return false
}

// isQuietComparison reports whether code reads the flags into a register only to
// put them back after one comparison, as gcc does for isless and the like.
func isQuietComparison(code []byte, register uint32) bool {
	const compareMask, compare, writeFlags = 0xf800007f, 0xa0000053, 0x00101073
	return len(code) >= 12 && binary.LittleEndian.Uint32(code[4:])&compareMask == compare &&
		binary.LittleEndian.Uint32(code[8:]) == writeFlags|register<<15
}

// isHandedOn reports whether code only copies fcsr from a thread to one that it
// creates. The run-time library marks that with a no-op after the instruction.
func isHandedOn(code []byte) bool {
	const mark = 0x7fc00013 // addi zero, zero, 0x7fc
	return len(code) >= 8 && binary.LittleEndian.Uint32(code[4:]) == mark
}
