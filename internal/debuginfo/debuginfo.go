// Package debuginfo reads a program's symbols and DWARF: what an address is
// called, which line it belongs to, and who called it.
//
// A stripped or damaged image gives fewer answers, never an error.
package debuginfo

import (
	"cmp"
	"debug/dwarf"
	"debug/elf"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-delve/delve/pkg/dwarf/frame"
	"github.com/go-delve/delve/pkg/dwarf/godwarf"
	"github.com/go-delve/delve/pkg/dwarf/loclist"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot/goname"
)

// Info describes one program.
type Info struct {
	dwarf      *dwarf.Data
	lineTables []byte
	unwinding  frame.FrameDescriptionEntries
	symbols    []elf.Symbol // functions and objects, by address
	libraryEnd abi.Addr
	unix       bool // it is an executable of the unix board
	places     map[abi.Addr][]Frame
	locations  *loclist.Dwarf5Reader
	tree       *tree // nil until variables are asked for
	ownOnly    bool  // the tree leaves out the units of the run-time and the kernel

	threadLocals map[threadLocalKey][]elf.Symbol

	golang    bool
	library   goname.Library
	addresses *godwarf.DebugAddrSection // for Go's location lists
}

// New reads a program's debugging information.
func New(file *elf.File) *Info {
	info := &Info{places: map[abi.Addr][]Frame{}, unix: file.Machine == elf.EM_X86_64}
	info.golang = !info.unix && file.Section(".gopclntab") != nil // in a unix executable, the Go code is the kernel's
	survive(func() {
		all, _ := file.Symbols()
		if file.Machine == elf.EM_RISCV {
			info.threadLocals = threadLocalSymbols(all)
		}
		for _, s := range all {
			if kind := elf.ST_TYPE(s.Info); kind == elf.STT_FUNC || kind == elf.STT_OBJECT {
				info.symbols = append(info.symbols, s)
			} else if s.Name == "__bp_library_end" {
				info.libraryEnd = abi.Addr(s.Value)
			}
		}
		slices.SortStableFunc(info.symbols, func(a, b elf.Symbol) int { return cmp.Compare(a.Value, b.Value) })
	})
	survive(func() { info.dwarf, _ = file.DWARF() })
	info.lineTables = sectionData(file, ".debug_line")
	info.unwinding = info.unwinding.Append(readUnwinding(file, ".debug_frame", 0))
	survive(func() { info.locations = loclist.NewDwarf5Reader(sectionData(file, ".debug_loclists")) })
	survive(func() { info.addresses = godwarf.ParseAddr(sectionData(file, ".debug_addr")) })
	survive(info.findGoLibrary)
	return info
}

// NewOwn reads the types, variables and functions of only the user's C and C++ files,
// which is quicker. Unlike New, it refuses a program that is stripped or plainly damaged.
func NewOwn(file *elf.File) (*Info, error) {
	info := New(file)
	info.ownOnly = true
	switch {
	case len(info.symbols) == 0 || file.Section(".debug_info") == nil:
		return nil, errors.New("the program has been stripped of its symbols or its debugging information")
	case !info.entries().whole:
		return nil, errors.New("the program's debugging information is damaged")
	}
	return info, nil
}

// sectionData is nil if the section is missing or cannot be read.
func sectionData(file *elf.File, name string) (data []byte) {
	if section := file.Section(name); section != nil {
		survive(func() { data, _ = section.Data() })
	}
	return data
}

// survive runs f, which may panic: none of the DWARF readers is hardened. What a report does with
// a sound file must not rely on that, since in a unix executable gdb stops at each nil pointer.
func survive(f func()) {
	defer func() { _ = recover() }()
	f()
}

// symbolAt returns the function or variable that holds addr.
func (info *Info) symbolAt(addr abi.Addr) (elf.Symbol, bool) {
	next, _ := slices.BinarySearchFunc(info.symbols, uint64(addr)+1, func(s elf.Symbol, at uint64) int { return cmp.Compare(s.Value, at) })
	if next == 0 || uint64(addr)-info.symbols[next-1].Value >= info.symbols[next-1].Size {
		return elf.Symbol{}, false
	}
	return info.symbols[next-1], true
}

// Name returns addr as "name" or "name+offset", or "" if no symbol holds it.
func (info *Info) Name(addr abi.Addr) string {
	s, ok := info.symbolAt(addr)
	if !ok {
		return ""
	}
	if offset := uint64(addr) - s.Value; offset != 0 {
		return fmt.Sprintf("%s+%d", info.sourceName(s.Name), offset)
	}
	return info.sourceName(s.Name)
}

// Symbol finds a function or a variable by its name in the source or in the image.
func (info *Info) Symbol(name string) (addr abi.Addr, size uint64, ok bool) {
	for _, s := range info.symbols {
		if s.Name == name || info.sourceName(s.Name) == name {
			return abi.Addr(s.Value), s.Size, true
		}
	}
	return 0, 0, false
}

// Functions names those that the user wrote.
func (info *Info) Functions() []string {
	var names []string
	for _, s := range info.symbols {
		if name := info.sourceName(s.Name); elf.ST_TYPE(s.Info) == elf.STT_FUNC && abi.Addr(s.Value) >= info.libraryEnd && !reserved(name) && (!info.golang || strings.HasPrefix(name, "main.")) {
			names = append(names, name)
		}
	}
	return names
}
