package postmortem

import (
	"debug/elf"
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// codeMappings returns the executable's code, and all that is loaded. Without /proc it finds none.
func codeMappings(mem *memory) (program debuginfo.Mapping, all []debuginfo.Mapping) {
	here := abi.Addr(reflect.ValueOf(codeMappings).Pointer())
	maps, _ := os.ReadFile("/proc/thread-self/maps")
	for line := range strings.Lines(string(maps)) {
		if !strings.Contains(line, "xp ") { // a quick test: each stack has two lines
			continue
		}
		var m debuginfo.Mapping
		var access string
		if _, err := fmt.Sscanf(line, "%x-%x %s %x", &m.Start, &m.End, &access, &m.Offset); err != nil || !strings.Contains(access, "x") {
			continue
		}
		isProgram := m.Start <= here && here < m.End
		path := strings.TrimSuffix(line[max(strings.IndexAny(line, "/["), 0):], "\n")
		m.Open = func() (*elf.File, error) {
			if path == "[vdso]" { // it has the functions that read the clock, and no file
				return elf.NewFile(io.NewSectionReader(mem, int64(m.Start), int64(m.End-m.Start)))
			}
			file, err := elf.Open(path)
			if err != nil && isProgram { // it has been removed or replaced
				return elf.Open("/proc/thread-self/exe")
			}
			return file, err
		}
		if all = append(all, m); isProgram {
			program = m
		}
	}
	return program, all
}

// freeDescriptors makes sure that a report can open its files. A program that has used up
// its descriptors loses the highest of them, for which it has no more use.
func freeDescriptors() {
	const wanted = 32
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil {
		return
	}
	for fd := int(limit.Cur) - 1; fd >= int(limit.Cur)-wanted && fd > syscall.Stderr; fd-- {
		syscall.Close(fd)
	}
}
