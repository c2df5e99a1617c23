package control

import (
	"encoding/binary"
	"slices"

	"golang.org/x/arch/riscv64/riscv64asm"

	"github.com/concurrent-c/backplane/internal/abi"
)

// maxFollowed bounds the instructions that firstReached looks at.
const maxFollowed = 10000

// firstReached returns those of some addresses that the code at pc can come to without passing another of them, or returning.
// Only those need breakpoints. One at any other could stop QEMU each time that another task went round a loop there.
func (t *Target) firstReached(pc abi.Addr, addrs []abi.Addr) (first []abi.Addr) {
	seen := map[abi.Addr]bool{}
	for work := []abi.Addr{pc}; len(work) != 0; {
		pc, work = work[0], work[1:]
		if seen[pc] {
			continue
		}
		if seen[pc] = true; slices.Contains(addrs, pc) {
			first = append(first, pc)
			continue
		}
		next, known := successors(pc, t.instructionAt(pc))
		if !known || len(seen) > maxFollowed {
			return addrs
		}
		work = append(work, next...)
	}
	return first
}

// successors returns where a function may go after an instruction, taking each call to return.
// That is not known after an indirect jump, as in a switch.
func successors(pc abi.Addr, op uint32) (next []abi.Addr, known bool) {
	following := pc + 2
	if op&3 == 3 { // not compressed
		following += 2
	}
	inst, _ := riscv64asm.Decode(binary.LittleEndian.AppendUint32(nil, op))
	target := func(arg int) abi.Addr {
		offset, _ := inst.Args[arg].(riscv64asm.Simm)
		return pc + abi.Addr(offset.Imm)
	}
	switch inst.Op {
	case riscv64asm.BEQ, riscv64asm.BNE, riscv64asm.BLT, riscv64asm.BGE, riscv64asm.BLTU, riscv64asm.BGEU:
		return []abi.Addr{following, target(2)}, true
	case riscv64asm.JAL:
		if inst.Args[0] == riscv64asm.X0 {
			return []abi.Addr{target(1)}, true
		}
	case riscv64asm.JALR:
		if to, _ := inst.Args[1].(riscv64asm.RegOffset); inst.Args[0] == riscv64asm.X0 {
			return nil, to.OfsReg == riscv64asm.X1
		}
	}
	return []abi.Addr{following}, true
}
