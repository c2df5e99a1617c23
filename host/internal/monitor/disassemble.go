package monitor

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"golang.org/x/arch/riscv64/riscv64asm"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

const (
	defaultInstructions = 16
	maxInstructions     = 10000
	longestInstruction  = 4
)

var (
	linePattern     = regexp.MustCompile(`[^:]:\d+$`)
	registerPattern = regexp.MustCompile(`\b[xf]\d\d?\b`)
	jumps           = []riscv64asm.Op{riscv64asm.JAL, riscv64asm.BEQ, riscv64asm.BNE, riscv64asm.BLT, riscv64asm.BGE, riscv64asm.BLTU, riscv64asm.BGEU}
)

type instruction struct {
	Address snapshot.Hex `json:"address"`
	Symbol  string       `json:"symbol,omitempty"`
	Bytes   string       `json:"bytes"`
	Text    string       `json:"text"`
	Target  snapshot.Hex `json:"target,omitzero"` // of a jump or a branch
	File    string       `json:"file,omitempty"`
	Line    int          `json:"line,omitempty"`
}

func (c *session) disassemble(_ context.Context, args string) (reply, error) {
	r, err := c.request(args)
	defer r.resume()
	text, count, countErr := cutCount(r.text, maxInstructions)
	if err = cmp.Or(err, countErr); err != nil {
		return reply{}, err
	}
	var pc snapshot.Hex
	if p := r.Process(r.PID); p != nil && p.Registers != nil {
		pc = p.Registers.X[abi.PC]
	}
	addr, size, err := r.code(text, pc)
	if err != nil {
		return reply{}, err
	}
	if count != 0 || size == 0 {
		count = cmp.Or(count, defaultInstructions)
		size = count * longestInstruction
	}
	code, err := r.readUpTo(addr, min(size, maxInstructions*longestInstruction))
	list := []instruction{}
	for err == nil && len(code) >= 2 && len(list) < int(cmp.Or(count, maxInstructions)) {
		next := r.decode(addr, code)
		length := len(next.Bytes) / 2
		list, addr, code = append(list, next), addr+snapshot.Hex(length), code[length:]
	}
	return reply{list, func(w io.Writer) { r.listing(w, list, pc) }}, err
}

// code finds what is to be disassembled, and its size if that is known.
func (r request) code(text string, pc snapshot.Hex) (addr snapshot.Hex, size uint64, err error) {
	switch {
	case text == "" && pc == 0:
		return 0, 0, errors.New("there is no current instruction: give a function, an address or FILE:LINE")
	case text == "":
		return pc, 0, nil
	}
	if addr, size, err = r.address(text); err == nil {
		return addr, size, nil
	}
	where, placeErr := r.Info.Locate(text) // a line, or a function that has been inlined
	if placeErr == nil {
		return snapshot.Hex(where.Addrs[0]), 0, nil
	}
	if linePattern.MatchString(text) {
		err = placeErr
	}
	return 0, 0, err
}

func (r request) decode(addr snapshot.Hex, code []byte) instruction {
	next := instruction{Address: addr, Symbol: r.Symbol(addr), Bytes: hex.EncodeToString(code[:2]), Text: "(not an instruction)"}
	if place := r.Info.Place(abi.Addr(addr)); !place.Library {
		next.File, next.Line = place.File, place.Line
	}
	inst, err := riscv64asm.Decode(code)
	if err != nil {
		return next
	}
	next.Bytes, next.Text = hex.EncodeToString(code[:inst.Len]), registerPattern.ReplaceAllStringFunc(riscv64asm.GNUSyntax(inst), registerName)
	for _, arg := range inst.Args {
		if offset, ok := arg.(riscv64asm.Simm); ok && slices.Contains(jumps, inst.Op) {
			next.Target = addr + snapshot.Hex(offset.Imm)
		}
	}
	return next
}

// registerName turns x10 into a0, as regs and gcc have it.
func registerName(numbered string) string {
	n, _ := strconv.Atoi(numbered[1:])
	if numbered[0] == 'f' {
		n += 32
	}
	if n == 0 {
		return "zero"
	}
	return registerNames[n%len(registerNames)]
}

func (r request) listing(w io.Writer, list []instruction, pc snapshot.Hex) {
	t := report.NewTable(w)
	for _, i := range list {
		mark, place := " ", ""
		if i.Address == pc {
			mark = ">"
		}
		if i.Target != 0 {
			i.Text += fmt.Sprintf(" <%s>", cmp.Or(r.Symbol(i.Target), i.Target.String()))
		}
		if i.File != "" {
			place = report.Place(&snapshot.Frame{File: i.File, Line: i.Line})
		}
		t.Row(mark+i.Address.String(), i.Symbol, place, i.Bytes, i.Text)
	}
	t.End()
}
