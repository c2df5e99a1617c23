package cc

import (
	"debug/elf"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/concurrent-c/backplane/internal/crt"
	"github.com/concurrent-c/backplane/internal/goimage"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// A Board is what a program is built for. It can be the value of a flag.
type Board int

// The boards.
const (
	Virt Board = iota // an image for the emulated SBCs
	Unix              // an executable for this computer
)

var boardNames = []string{Virt: "virt", Unix: "unix"}

func (b Board) String() string { return boardNames[b] }

// Set chooses the board by its name.
func (b *Board) Set(name string) error {
	i := slices.Index(boardNames, name)
	if i < 0 {
		return errors.New("the boards are virt and unix")
	}
	*b = Board(i)
	return nil
}

// Type names the flag's value in a command's help.
func (*Board) Type() string { return "board" }

// prepare returns the board's run-time library.
func (b Board) prepare(checked bool) (*crt.Kit, error) {
	switch {
	case b == Unix && checked:
		return nil, ErrCheckOnUnix
	case b == Unix:
		return crt.PrepareUnix()
	case checked:
		return crt.PrepareChecked()
	}
	return crt.Prepare()
}

func (b Board) linker() tools.Tool {
	if b == Unix {
		return tools.HostLinker
	}
	return tools.Linker
}

// BoardOf returns the board that a linked program is for, and false for any other file.
func BoardOf(path string) (Board, bool) {
	file, err := elf.Open(path)
	if err != nil {
		return 0, false
	}
	defer file.Close()
	board, known := boardOfMachine[file.Machine]
	return board, known && (file.Type == elf.ET_EXEC && file.Section(".backplane") != nil || goimage.IsSealed(path))
}

// checkObject refuses an object that was compiled for the other board.
func (b Board) checkObject(in *input) error {
	if in.language == nil || in.language.form != forLinker {
		return nil
	}
	if info, err := os.Stat(in.name); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := elf.Open(in.name)
	if err != nil {
		return nil // the linker judges all else
	}
	defer file.Close()
	if other, known := boardOfMachine[file.Machine]; known && other != b {
		return fmt.Errorf("%s: it was compiled for the %s board, and this program is for %s: give every step the same --board", in.name, other, b)
	}
	return nil
}

var boardOfMachine = map[elf.Machine]Board{elf.EM_RISCV: Virt, elf.EM_X86_64: Unix}
