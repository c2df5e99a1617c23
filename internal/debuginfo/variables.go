package debuginfo

import (
	"debug/dwarf"
	"encoding/binary"
	"errors"
	"iter"
	"path/filepath"
	"strings"

	"github.com/go-delve/delve/pkg/dwarf/op"

	"github.com/concurrent-c/backplane/internal/abi"
)

// maxPiece bounds a value that is put together from registers and constants.
const maxPiece = 4 * abi.KiB

// Variable is where a variable is now. With neither Addr nor Bytes, the compiler has not kept it, unless it is ThreadLocal.
type Variable struct {
	Name    string
	Scope   string // "function::" or "namespace::", for a static
	File    string // the last part of its path
	Library bool
	Addr    abi.Addr
	Bytes   []byte // its value, if it is not in memory

	// Each task has its own copy of a thread-local variable, at Offset from its thread pointer.
	ThreadLocal bool
	Offset      uint64

	node    *node
	measure measure // nil for a static
	typ     *Type   // if it is not the node's
}

// Type reads v's type.
func (v Variable) Type() *Type {
	if v.typ != nil {
		return v.typ
	}
	if v.measure != nil {
		if t := v.node.typeNode().measured(v.measure, 0); t != nil {
			return t
		}
	}
	return v.node.typeOf(0)
}

// Statics returns the variables that last as long as the program.
func (info *Info) Statics() []Variable { return info.entries().statics }

func (info *Info) findStatics() []Variable {
	var statics []Variable
	libraries := info.libraryUnits()
	for _, n := range info.tree.all {
		_, threadLocal := info.tree.threadLocals[n] // the C library's errno is only ever declared
		if n.Tag != dwarf.TagVariable || n.declared() && !threadLocal || n.name() == "" || n.parent == nil {
			continue
		}
		location, _ := n.Val(dwarf.AttrLocation).([]byte)
		fixed := len(location) == 9 && op.Opcode(location[0]) == op.DW_OP_addr
		if !fixed && !threadLocal && n.parent.parent != nil && n.parent.Tag != dwarf.TagNamespace {
			continue
		}
		v := info.locate(n, &activation{}, nil)
		v.Scope, v.File = n.scope(), filepath.Base(n.unit().name())
		v.Library = reserved(v.Name) || libraries[n.unit().Offset] != nil || n.declared()
		if info.golang {
			info.goStatic(&v)
		}
		if v.Addr != 0 || threadLocal || !v.Library || strings.HasPrefix(v.Name, generated) {
			statics = append(statics, v)
		}
	}
	return statics
}

// Locals yields each of the user's own frames of a stopped task, innermost
// first, with its variables, of which the later hide the earlier.
func (info *Info) Locals(c *abi.Context, read WordReader) iter.Seq2[Frame, []Variable] {
	return func(yield func(Frame, []Variable) bool) {
		for a := range info.activations(c, read) {
			frames, scopes := info.framesAt(a.pc), info.declaredAt(a.pc)
			for i, f := range frames[:min(len(frames), len(scopes))] {
				var variables []Variable
				for _, n := range scopes[len(scopes)-1-i] {
					if info.golang && n.Tag == dwarf.TagVariable && n.number(dwarf.AttrDeclLine) > int64(f.Line) {
						continue // its scope has yet to begin
					}
					v := info.locate(n, &a, read)
					if v.measure = info.measureIn(&a, read); info.golang {
						v.followEscape(read)
					}
					variables = append(variables, v)
				}
				if !f.Library && !a.isHeader(frames, i) && !yield(f, variables) {
					return
				}
			}
		}
	}
}

// declaredAt lists the variables in scope in each function at pc, outermost first.
func (info *Info) declaredAt(pc abi.Addr) [][]*node {
	t := info.entries()
	functions, known := t.inScope[pc]
	if known {
		return functions
	}
	var visit func(scope *node, inside bool)
	visit = func(scope *node, inside bool) {
		for _, n := range scope.children {
			if inside && (n.Tag == dwarf.TagVariable || n.Tag == dwarf.TagFormalParameter) && !n.declared() && n.name() != "" && !reserved(n.name()) && !strings.ContainsAny(n.name()[:1], "~.#") {
				functions[len(functions)-1] = append(functions[len(functions)-1], n)
			}
		}
		for _, n := range scope.children {
			function := n.Tag == dwarf.TagSubprogram || n.Tag == dwarf.TagInlinedSubroutine
			here := (function || inside && n.Tag == dwarf.TagLexDwarfBlock) && info.holds(n, pc)
			if here && function {
				functions = append(functions, nil)
			}
			visit(n, here)
		}
	}
	survive(func() {
		if unit, err := info.reader().SeekPC(uint64(pc)); err == nil {
			visit(t.at[unit.Offset], false)
		}
	})
	t.inScope[pc] = functions
	return functions
}

func (info *Info) locate(n *node, a *activation, read WordReader) Variable {
	v := Variable{Name: n.name(), node: n}
	if v.Offset, v.ThreadLocal = n.threadOffset(); v.ThreadLocal {
		if a.x[abi.TP] != 0 {
			v.Addr = abi.Addr(a.x[abi.TP] + v.Offset)
		}
		return v
	}
	survive(func() {
		constant, _ := attribute[any](n, dwarf.AttrConstValue)
		switch c := constant.(type) {
		case int64:
			v.Bytes = binary.LittleEndian.AppendUint64(nil, uint64(c))
		case []byte:
			v.Bytes = c
		case string:
			v.Bytes = append([]byte(c), 0)
		}
		location, _ := attribute[any](n, dwarf.AttrLocation)
		if list, ok := location.(int64); ok {
			base, _ := n.unit().Val(dwarf.AttrLowpc).(uint64)
			addresses, _ := n.unit().Val(dwarf.AttrAddrBase).(int64)
			entry, _ := info.locations.Find(int(list), 0, base, uint64(a.pc), info.addresses.GetSubsection(uint64(addresses)))
			location = entry.Instr
		}
		if program, ok := location.([]byte); ok && modestExpression(program) {
			v.Addr, v.Bytes = a.evaluate(program, read)
		}
	})
	return v
}

// evaluate runs a location expression. gcc's frame base is always the frame's top.
func (a *activation) evaluate(program []byte, read WordReader) (abi.Addr, []byte) {
	regs := op.DwarfRegisters{CFA: int64(a.top), FrameBase: int64(a.top), ByteOrder: binary.LittleEndian}
	for i, x := range a.x {
		if a.known>>i&1 != 0 && i != abi.PC {
			regs.AddReg(uint64(i), op.DwarfRegisterFromUint64(x))
		}
	}
	memory := func(p []byte, addr uint64) (int, error) {
		for i := 0; i < len(p); i += 8 {
			word, ok := read(abi.Addr(addr) + abi.Addr(i))
			if !ok {
				return 0, errors.New("no such memory")
			}
			copy(p[i:], binary.LittleEndian.AppendUint64(nil, word))
		}
		return len(p), nil
	}
	addr, pieces, err := op.ExecuteStackProgram(regs, program, 8, memory)
	if err != nil || pieces == nil {
		return abi.Addr(addr), nil
	}
	var value []byte
	for _, piece := range pieces {
		data := piece.Bytes
		switch {
		case piece.Size > maxPiece-len(value):
			return 0, nil
		case piece.Kind == op.AddrPiece:
			data = make([]byte, piece.Size)
			_, err = memory(data, piece.Val)
		case piece.Kind == op.RegPiece:
			data = regs.Bytes(piece.Val)
		case data == nil && (piece.Val != 0 || len(pieces) == 1): // a missing piece reads as a zero one
			data = binary.LittleEndian.AppendUint64(nil, piece.Val)
		}
		if err != nil || data == nil || len(data) < piece.Size {
			return 0, nil
		}
		if piece.Size != 0 {
			data = data[:piece.Size]
		}
		value = append(value, data...)
	}
	return 0, value
}
