package layout

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// A spec is a process type that the linker has kept.
type spec struct {
	addr       uint64 // of its struct __cc_type
	name       string
	blockNames []string // of Start, and then of each transaction
}

// memory is a program's constants, at their addresses.
type memory struct {
	image    []byte
	segments []*elf.Prog
}

// from returns the bytes from addr to the end of its segment, or nil.
func (m memory) from(addr uint64) []byte {
	size := uint64(len(m.image))
	for _, s := range m.segments {
		if s.Type == elf.PT_LOAD && addr-s.Vaddr < s.Filesz && s.Off <= size && s.Filesz <= size-s.Off {
			return m.image[s.Off+addr-s.Vaddr : s.Off+s.Filesz]
		}
	}
	return nil
}

func (m memory) specs(symbols []elf.Symbol) (specs []spec, err error) {
	for _, symbol := range symbols {
		if name, ok := strings.CutPrefix(symbol.Name, "__cc_type_"); ok && elf.ST_TYPE(symbol.Info) == elf.STT_OBJECT {
			s := spec{addr: symbol.Value, name: name}
			if s.blockNames, ok = m.blockNames(s); !ok {
				return nil, fmt.Errorf("the program's description of process type %q is damaged", name)
			}
			specs = append(specs, s)
		}
	}
	return specs, nil
}

// blockNames reads the names of the transactions from a struct __cc_type.
func (m memory) blockNames(s spec) (names []string, ok bool) {
	var description struct{ Name, Count, Names uint64 }
	if _, err := binary.Decode(m.from(s.addr), binary.LittleEndian, &description); err != nil {
		return nil, false
	}
	list := m.from(description.Names)
	if description.Count > uint64(len(list)/word) {
		return nil, false
	}
	names = []string{s.name}
	for i := range description.Count {
		name, _, ended := bytes.Cut(m.from(binary.LittleEndian.Uint64(list[i*word:])), []byte{0})
		if !ended {
			return nil, false
		}
		names = append(names, s.name+"."+string(name))
	}
	return names, true
}

// targets lists the addresses of the struct __cc_target objects. The symbols have those of a file that
// has lost its debugging information, and that information has them if the linker has dropped local symbols.
func targets(symbols []elf.Symbol, info *debuginfo.Info) (addrs []uint64) {
	const inC, inCPP = "__cc_target_", "7__pointEvE8__target" // the end of the mangled name of __point()::__target
	for _, s := range symbols {
		if elf.ST_TYPE(s.Info) == elf.STT_OBJECT && (strings.HasPrefix(s.Name, inC) || strings.HasSuffix(s.Name, inCPP)) {
			addrs = append(addrs, s.Value)
		}
	}
	for _, v := range info.Statics() {
		if v.Addr != 0 && strings.HasPrefix(v.Name, inC) && v.Type().Original == "__cc_target" {
			addrs = append(addrs, uint64(v.Addr))
		}
	}
	slices.Sort(addrs)
	return slices.Compact(addrs)
}
