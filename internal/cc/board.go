package cc

import (
	"debug/elf"
	"errors"
	"slices"

	"github.com/concurrent-c/backplane/internal/crt"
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
func (b Board) prepare() (*crt.Kit, error) {
	if b == Unix {
		return crt.PrepareUnix()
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
	return board, known && file.Type == elf.ET_EXEC && file.Section(".backplane") != nil
}

var boardOfMachine = map[elf.Machine]Board{elf.EM_RISCV: Virt, elf.EM_X86_64: Unix}
