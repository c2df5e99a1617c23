package toolchain

import (
	"debug/elf"
	"debug/gosym"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/board/virt/tuning"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Package tuning wants the kernel's loop in one page with the board's way into a task, and no
// flat function across two pages. Go has no way to ask for that, but it lays functions
// out in the order of their files' names. So the kernel is linked once to measure it, and
// again from a copy of the source whose files are renamed and whose board is padded.

// A span is where a function lies.
type span struct{ start, end uint64 }

func (s span) crossesPages() bool { return s.start/abi.PageSize != (s.end-1)/abi.PageSize }

// A sourceFile is the code of one of the kernel's files. Its spans are from its own start.
type sourceFile struct {
	name string
	size uint64
	flat []span
}

func (f sourceFile) fitsAt(addr uint64) bool {
	return !slices.ContainsFunc(f.flat, func(s span) bool { return span{addr + s.start, addr + s.end}.crossesPages() })
}

// functions reads the table of an image's functions, which is in the order of their addresses.
func functions(image string) (*gosym.Table, error) {
	file, err := elf.Open(image)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, lines := file.Section(".text"), file.Section(".gopclntab")
	if text == nil || lines == nil {
		return nil, fmt.Errorf("%s has no Go code", image)
	}
	data, err := lines.Data()
	if err != nil {
		return nil, err
	}
	return gosym.NewTable(nil, gosym.NewLineTable(data, text.Addr))
}

// find returns the span of a function, which is empty if there is none.
func find(table *gosym.Table, name string) span {
	if f := table.LookupFunc(name); f != nil {
		return span{f.Entry, f.End}
	}
	return span{}
}

const runTask = Module + "/board/virt." + tuning.RunTask

// measure returns the kernel's files, and the address of the first.
func measure(table *gosym.Table) (files []sourceFile, start uint64) {
	var fileStart uint64
	for _, f := range table.Funcs {
		if f.PackageName() != kernelPackage {
			continue
		}
		source, _, _ := table.PCToLine(f.Entry)
		if name := path.Base(source); len(files) == 0 || name != files[len(files)-1].name {
			if slices.ContainsFunc(files, func(f sourceFile) bool { return f.name == name }) || path.Ext(name) != ".go" {
				break // what the compiler has generated follows all the files
			}
			if files, fileStart = append(files, sourceFile{name: name}), f.Entry; start == 0 {
				start = f.Entry
			}
		}
		file := &files[len(files)-1]
		if file.size = f.End - fileStart; slices.Contains(tuning.Flat, f.BaseName()) {
			file.flat = append(file.flat, span{f.Entry - fileStart, f.End - fileStart})
		}
	}
	return files, start
}

// pack orders files from an address on: the loop's first, then each with flat functions as soon
// as they fit in their pages, and the others wherever one is needed to fill a gap.
func pack(files []sourceFile, addr uint64) (order []string) {
	for files = slices.Clone(files); len(files) != 0; {
		fits := func(addr uint64) func(sourceFile) bool {
			return func(f sourceFile) bool { return f.flat != nil && f.fitsAt(addr) }
		}
		next := 0
		for _, choose := range []func(sourceFile) bool{
			func(f sourceFile) bool { return f.name == tuning.LoopFile },
			fits(addr),
			func(f sourceFile) bool { return f.flat == nil && slices.ContainsFunc(files, fits(addr+f.size)) },
			func(f sourceFile) bool { return f.flat == nil },
		} {
			if i := slices.IndexFunc(files, choose); i >= 0 {
				next = i
				break
			}
		}
		order, addr = append(order, files[next].name), addr+files[next].size
		files = slices.Delete(files, next, next+1)
	}
	return order
}

// arrange prepares the source in tree for its second link, going by the image of the first.
func arrange(tree, image string) error {
	table, err := functions(image)
	if err != nil {
		return err
	}
	padding := -find(table, runTask).start % abi.PageSize
	files, start := measure(table)
	for i, name := range pack(files, start+padding) {
		file := filepath.Join(tree, "kernel", name)
		text, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		renamed := filepath.Join(tree, "kernel", fmt.Sprintf("%03d.go", i))
		if err := errors.Join(os.WriteFile(renamed, fmt.Appendf(nil, "//line %s/%s:1\n%s", kernelPackage, name, text), 0o666), os.Remove(file)); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(tree, "board/virt/padding.h"), []byte(strings.Repeat("WORD $0\n", int(padding/4))), 0o666)
}
