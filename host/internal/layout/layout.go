// Package layout finds, in a linked C or C++ program, what the run-time must know to send
// a call to another machine: the size of each block, and the words in it that may belong to one machine.
package layout

import (
	"bytes"
	"cmp"
	"debug/elf"
	"errors"
	"fmt"
	"slices"

	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// The Numbers of the Blocks that are not a transaction's.
const (
	Start     = debuginfo.Start // the parameters of a create
	Procedure = -2              // the words that rcall passes to a function
)

// A Program is the layout of all of a program's calls.
type Program struct {
	Blocks  []Block  // by Key, and then by Number
	Targets []uint64 // the address of each struct __cc_target, in ascending order
}

// A Block holds the result and the arguments of a call.
type Block struct {
	Key        uint64 // the address of the spec's __cc_type_ object, or of a function
	Number     int    // the transaction's number, Start or Procedure
	Name       string // "spec.transaction", "spec", or the function's name
	Size       uint64 // 0 for a Procedure
	ResultSize uint64 // the result lies in the block's first ResultSize bytes; 0 if there is none
	Bound      []Bound
}

// A Bound stands for Count words of 8 bytes, at Offset, Offset+Stride and so on,
// that may hold something of one machine. In a packed structure they are not aligned.
type Bound struct {
	Offset, Count, Stride uint64
	Least                 uint64 // a word of this value or more is an error; if it is 0, there may be no word to read
	InResult              bool
	Text                  string // the start of the error's message, as "parameter p.next is a pointer"
}

var errDamaged = errors.New("the program's debugging information is damaged")

// Of reads an image of the virt board, or an executable of the unix board. A Go program has no Blocks.
// A Block is left out if no file of the program describes all of its types.
func Of(image []byte) (_ *Program, err error) {
	defer func() {
		if recover() != nil { // the readers of ELF and DWARF are not hardened
			err = errDamaged
		}
	}()
	file, err := elf.NewFile(bytes.NewReader(image))
	if err != nil {
		return nil, fmt.Errorf("the program is not an ELF file: %w", err)
	}
	if file.Type != elf.ET_EXEC {
		return nil, errors.New("the file is not a linked program")
	}
	info, err := debuginfo.NewOwn(file)
	if err != nil {
		return nil, err
	}
	symbols, err := file.Symbols()
	if err != nil {
		return nil, err
	}
	specs, err := memory{image, file.Progs}.specs(symbols)
	if err != nil {
		return nil, err
	}
	p, f := &Program{Targets: targets(symbols, info)}, newFinder()
	for _, s := range specs {
		for i, name := range s.blockNames {
			if b, ok := f.agreedBlock(info.Blocks(s.name, Start+i)); ok {
				b.Key, b.Number, b.Name = s.addr, Start+i, name
				p.Blocks = append(p.Blocks, b)
			}
		}
	}
	for _, function := range info.Procedures() {
		if bounds := f.inWords(function.Parameters); len(bounds) != 0 {
			p.Blocks = append(p.Blocks, Block{Key: uint64(function.Addr), Number: Procedure, Name: function.Name, Bound: bounds})
		}
	}
	if f.err != nil {
		return nil, f.err
	}
	slices.SortFunc(p.Blocks, func(a, b Block) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Number, b.Number)) })
	return p, nil
}
