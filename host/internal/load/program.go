package load

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/goimage"
)

// A Program is a built image that has been checked.
type Program struct {
	Image   []byte
	ELF     *elf.File
	Go      bool          // it is a Go program, and so holds its own kernel
	Seal    *goimage.Seal // of a Go program, unless it comes from an old core file and cannot be run
	Checked bool          // it was built with --check
	header  abi.Header

	ListsLeaks bool // its runs fail if they leak; only for a checked one

	text, data      *elf.Prog
	threadLocalSize uint64 // bytes of each task's stack, with what aligning them may waste
}

// maxThreadLocal leaves a stack of any allowed size a gap that no frame can step over.
const maxThreadLocal = 1 * abi.GiB

// Parse checks that an image is whole and one that this kernel can run.
func Parse(image []byte) (p *Program, err error) {
	defer func() { // debug/elf is not hardened against damaged files
		if r := recover(); r != nil {
			p, err = nil, fmt.Errorf("the image is damaged: %v", r)
		}
	}()
	if !bytes.HasPrefix(image, []byte(elf.ELFMAG)) {
		return nil, errors.New("this is not a built image, nor named as source is (.cc, .cpp or .c)")
	}
	seal, err := goimage.ReadSeal(image)
	if err != nil && !errors.Is(err, goimage.ErrNoSeal) {
		return nil, err
	}
	file, err := elf.NewFile(bytes.NewReader(image))
	if err != nil {
		return nil, fmt.Errorf("the image is damaged: %w", err)
	}
	p = &Program{Image: image, ELF: file, Checked: file.Section(abi.CheckSection) != nil}
	if p.Go = file.Machine == elf.EM_RISCV && file.Section(".gopclntab") != nil; p.Go {
		p.Seal = seal
		return p, nil
	}
	for _, segment := range file.Progs {
		switch {
		case segment.Type == elf.PT_TLS && max(segment.Memsz, segment.Align) > maxThreadLocal:
			return nil, fmt.Errorf("the program's thread-local variables take more than %d GiB", maxThreadLocal/abi.GiB)
		case segment.Type == elf.PT_TLS:
			p.threadLocalSize = segment.Memsz + segment.Align
		case segment.Type != elf.PT_LOAD || segment.Memsz == 0:
		case segment.Flags&elf.PF_W != 0:
			p.data = segment
		default:
			p.text = segment
		}
	}
	if file.Machine != elf.EM_RISCV || p.text == nil || p.text.Vaddr != uint64(abi.ProgramBase) ||
		binary.Read(p.text.Open(), binary.LittleEndian, &p.header) != nil || p.header.Magic != abi.Magic {
		return nil, errors.New("this is not a Backplane image: build one with backplane cc")
	}
	if p.header.Version == 0 || p.header.Version > abi.Version {
		return nil, fmt.Errorf("the image has format version %d, and this backplane runs versions up to %d", p.header.Version, abi.Version)
	}
	if !fits(p.text, len(image)) || p.data == nil || !fits(p.data, len(image)) || p.dataStart() < p.textEnd() {
		return nil, errors.New("the image is damaged: its segments do not fit")
	}
	return p, nil
}

// CheckSeal refuses a Go program that does not say how it was built.
func (p *Program) CheckSeal() error {
	if p.Go && (p.Seal == nil || p.Seal.Layout == nil) {
		return goimage.ErrNoSeal
	}
	return nil
}

// mayAbort reports whether the program can end another task. The linker leaves out the functions that it does not use.
func (p *Program) mayAbort() bool {
	symbols, _ := p.ELF.Symbols()
	return slices.ContainsFunc(symbols, func(s elf.Symbol) bool { return s.Name == "bp_kill" || s.Name == "pthread_cancel" })
}

func fits(segment *elf.Prog, fileSize int) bool {
	return memmap.Regions[0].Holds(abi.Addr(segment.Vaddr), segment.Memsz) && segment.Filesz <= segment.Memsz &&
		segment.Off <= uint64(fileSize) && segment.Filesz <= uint64(fileSize)-segment.Off
}

func (p *Program) textEnd() abi.Addr { return abi.Addr(pageUp(p.text.Vaddr + p.text.Memsz)) }

func (p *Program) dataStart() abi.Addr { return abi.Addr(p.data.Vaddr &^ (abi.PageSize - 1)) }

func (p *Program) copyTo(m *dualport.Memory) error {
	for _, segment := range []*elf.Prog{p.text, p.data} {
		place, _ := m.Bytes(abi.Addr(segment.Vaddr), segment.Filesz)
		if _, err := io.ReadFull(segment.Open(), place); err != nil {
			return err
		}
	}
	return nil
}

func pageUp(n uint64) uint64 { return (n + abi.PageSize - 1) &^ (abi.PageSize - 1) }
