package debuginfo

import (
	"debug/elf"
	"encoding/binary"
	"iter"

	"github.com/go-delve/delve/pkg/dwarf/frame"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Mapping is the code of an ELF file, where Linux has loaded it.
type Mapping struct {
	Start, End abi.Addr
	Offset     uint64 // of Start in the file
	Open       func() (*elf.File, error)
}

// bias is what the loader has added to the file's addresses.
func (m Mapping) bias(file *elf.File) abi.Addr {
	for _, p := range file.Progs {
		if p.Type == elf.PT_LOAD && p.Flags&elf.PF_X != 0 && m.Offset < p.Off+p.Filesz {
			return m.Start - abi.Addr(p.Vaddr-p.Off+m.Offset)
		}
	}
	return 0
}

// An Executable is a program as x86-64 Linux has loaded it. Names and lines come from its
// own file. Of the shared libraries it reads only what unwinds their frames.
type Executable struct {
	program  *Info
	bias     abi.Addr
	mappings []Mapping
	tables   map[abi.Addr]frame.FrameDescriptionEntries // by the Start of a mapping, once it is needed
}

// NewExecutable takes the executable's mapping, and all of the process's mappings of code.
func NewExecutable(program Mapping, all []Mapping) *Executable {
	e := &Executable{program: &Info{places: map[abi.Addr][]Frame{}}, mappings: all, tables: map[abi.Addr]frame.FrameDescriptionEntries{}}
	survive(func() {
		if file, err := program.Open(); err == nil {
			e.program, e.bias = New(file), program.bias(file)
		}
	})
	return e
}

// Name is as for Info.
func (e *Executable) Name(addr abi.Addr) string { return e.program.Name(addr - e.bias) }

// Backtrace yields a stopped task's frames in the executable, innermost first.
// Their addresses are those in the file, as addr2line takes them.
func (e *Executable) Backtrace(r *X86Registers, read WordReader) iter.Seq[Frame] {
	return e.program.frames(e.activations(r, read))
}

// entryFor returns what unwinds the function at pc, or nil.
func (e *Executable) entryFor(pc abi.Addr) *frame.FrameDescriptionEntry {
	for _, m := range e.mappings {
		if m.Start <= pc && pc < m.End {
			table, known := e.tables[m.Start]
			if !known {
				table = m.unwindingTable()
				e.tables[m.Start] = table
			}
			entry, _ := table.FDEForPC(uint64(pc))
			return entry
		}
	}
	return nil
}

// unwindingTable reads .eh_frame, and the .debug_frame of code that was compiled without that.
func (m Mapping) unwindingTable() (table frame.FrameDescriptionEntries) {
	survive(func() {
		if file, err := m.Open(); err == nil {
			bias := uint64(m.bias(file))
			table = readUnwinding(file, ".eh_frame", bias).Append(readUnwinding(file, ".debug_frame", bias))
		}
	})
	return table
}

// readUnwinding returns the entries of one section, unsorted. Only .eh_frame has an address.
func readUnwinding(file *elf.File, name string, bias uint64) (entries frame.FrameDescriptionEntries) {
	survive(func() {
		if section := file.Section(name); section != nil {
			data, _ := section.Data()
			entries, _ = frame.Parse(data, binary.LittleEndian, bias, 8, section.Addr)
		}
	})
	return entries
}
