package lan

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/concurrent-c/backplane/host/internal/layout"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// A payload is what every node is sent.
type payload struct {
	image, kernel, layouts []byte
	isGo                   bool
}

// payloadOf takes the program from executable, or else from c.
func payloadOf(c machine.Config, executable *native.Program) (p payload, err error) {
	if executable == nil && c.Program.Checked {
		return p, errors.New("--check works on one machine only")
	}
	if executable != nil {
		p.isGo = executable.Go
		p.image, err = executable.Image()
	} else if p.image, p.isGo = c.Program.Image, c.Program.Go; !p.isGo {
		p.kernel, err = os.ReadFile(c.Kernel)
	}
	if err == nil {
		err = p.checkRelease()
	}
	if err != nil || p.isGo {
		return p, err
	}
	program, err := layout.Of(p.image)
	if err == nil {
		p.layouts = encodeLayouts(program)
	}
	return p, err
}

// checkRelease refuses a program whose run-time library knows of no other machines, for each would run main.
func (p payload) checkRelease() error {
	file, err := elf.NewFile(bytes.NewReader(p.image))
	if err != nil {
		return err
	}
	symbols, _ := file.Symbols()
	has := func(suffix string) bool {
		return slices.ContainsFunc(symbols, func(s elf.Symbol) bool { return strings.HasSuffix(s.Name, suffix) })
	}
	switch {
	case p.isGo && has("/kernel.(*Kernel).Switch") && !has("/kernel.(*Kernel).takeMessage"):
		return errors.New("the module requires an earlier release of Backplane, which cannot run on several machines")
	case !p.isGo && len(symbols) != 0 && !has("__bp_join_machines"):
		return errors.New("the program was built by an earlier release: build it again to run it on several machines")
	}
	return nil
}

// sources returns a function that reads the program's source files. It reads no other file, whichever a node names.
func (p payload) sources() func(path string) string {
	names := sync.OnceValue(func() map[string]bool {
		file, err := elf.NewFile(bytes.NewReader(p.image))
		if err != nil {
			return nil
		}
		return debuginfo.New(file).Files()
	})
	return func(path string) string {
		// A native Go program takes the names from its run-time's table, and needs no DWARF.
		if p.isGo && strings.HasSuffix(path, ".go") && bytes.Contains(p.image, []byte(path+"\x00")) || names()[path] {
			return debuginfo.Source(path)
		}
		return ""
	}
}

// encodeLayouts makes an abi.LayoutTable.
func encodeLayouts(p *layout.Program) []byte {
	table := abi.LayoutTable{Layouts: uint64(len(p.Blocks)), Targets: uint64(len(p.Targets))}
	for _, b := range p.Blocks {
		table.Bounds += uint64(len(b.Bound))
	}
	layouts, bounds := make([]abi.Layout, 0, table.Layouts), make([]abi.Bound, 0, table.Bounds)
	textsAt := binary.Size(table) + binary.Size(layouts[:cap(layouts)]) + binary.Size(bounds[:cap(bounds)]) + binary.Size(p.Targets)
	var texts []byte
	add := func(text string) uint64 {
		texts = append(append(texts, text...), 0)
		return uint64(textsAt + len(texts) - len(text) - 1)
	}
	for _, b := range p.Blocks {
		layouts = append(layouts, abi.Layout{
			Key: abi.Addr(b.Key), Number: int64(b.Number), Name: add(b.Name), Size: b.Size, ResultSize: b.ResultSize,
			FirstBound: uint64(len(bounds)), Bounds: uint64(len(b.Bound)),
		})
		for _, w := range b.Bound {
			bound := abi.Bound{Offset: w.Offset, Count: w.Count, Stride: w.Stride, Least: w.Least, Text: add(w.Text)}
			if w.InResult {
				bound.InResult = 1
			}
			bounds = append(bounds, bound)
		}
	}
	var encoded []byte
	for _, part := range []any{table, layouts, bounds, p.Targets, texts} {
		encoded, _ = binary.Append(encoded, binary.LittleEndian, part) // each is of a fixed size
	}
	return encoded
}
