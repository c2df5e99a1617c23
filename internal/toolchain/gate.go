package toolchain

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"os"

	"github.com/concurrent-c/backplane/board/virt/tuning"
)

// returnDirectly has the board's gate jump straight back into the kernel's loop, which is the one
// caller of the way into a task. It replaces the load of the return address in the linked image.
func returnDirectly(image string) error {
	table, err := functions(image)
	if err != nil {
		return err
	}
	data, err := os.ReadFile(image)
	if err != nil {
		return err
	}
	file, err := elf.NewFile(bytes.NewReader(data))
	if err != nil {
		return err
	}
	text := file.Section(".text")
	at := func(addr uint64) []byte { return data[text.Offset+addr-text.Addr:] }
	// search returns the addresses of a function's four-byte instructions that match.
	search := func(function span, matches func(addr uint64, instruction uint32) bool) (found []uint64) {
		for addr := function.start; addr < function.end; addr += 2 {
			if instruction := binary.LittleEndian.Uint32(at(addr)); instruction&3 == 3 {
				if matches(addr, instruction) {
					found = append(found, addr)
				}
				addr += 2
			}
		}
		return found
	}

	entry := find(table, runTask).start
	calls := search(find(table, method(tuning.Loop)), func(addr uint64, instruction uint32) bool { return instruction == jal(ra, addr, entry) })
	loads := search(find(table, tuning.Gate), func(_ uint64, instruction uint32) bool { return instruction&loadMask == loadRA })
	if len(calls) != 1 || len(loads) != 1 {
		return errors.New("the loop does not call " + tuning.RunTask + " once, or the gate does not load its return address once")
	}
	binary.LittleEndian.PutUint32(at(loads[0]), jal(zero, loads[0], calls[0]+4))
	return os.WriteFile(image, data, 0o666)
}

// Registers, and the bits of "ld ra" from any address.
const (
	zero, ra         = 0, 1
	loadMask, loadRA = 0x7fff, 3<<12 | ra<<7 | 0x03
)

// jal encodes RISC-V's jump from one address to another, which leaves the return address in a register.
func jal(register uint32, from, to uint64) uint32 {
	offset := uint32(to - from)
	return offset>>20&1<<31 | offset>>1&0x3ff<<21 | offset>>11&1<<20 | offset>>12&0xff<<12 | register<<7 | 0x6f
}
