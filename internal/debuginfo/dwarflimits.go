package debuginfo

import (
	"bytes"
	"debug/dwarf"
	"encoding/binary"

	"github.com/go-delve/delve/pkg/dwarf/op"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The DWARF readers allocate whatever some counts claim, and running out of
// memory is not a panic that survive could catch. So those are looked at first.

// lineReader returns a unit's line table, or nil.
func (info *Info) lineReader(unit *dwarf.Entry) *dwarf.LineReader {
	offset, ok := unit.Val(dwarf.AttrStmtList).(int64)
	if !ok || uint64(offset) >= uint64(len(info.lineTables)) || !modestHeader(info.lineTables[offset:]) {
		return nil
	}
	lines, _ := info.dwarf.LineReader(unit)
	if lines != nil {
		info.completePaths(unit, lines.Files())
	}
	return lines
}

// modestHeader reports whether a line table holds all the folders and files that it lists.
func modestHeader(table []byte) bool {
	const (
		versionAt, opcodeBaseAt                       = 4, 17
		formString, formStrp, formUdata, formLineStrp = 0x08, 0x0e, 0x0f, 0x1f
	)
	if len(table) <= opcodeBaseAt || binary.LittleEndian.Uint32(table) > uint32(len(table)) {
		return false
	}
	if binary.LittleEndian.Uint16(table[versionAt:]) < 5 { // it has no counts
		return true
	}
	in := bytes.NewBuffer(table[opcodeBaseAt:])
	in.Next(max(int(table[opcodeBaseAt]), 1))
	number := func() uint64 {
		n, err := binary.ReadUvarint(in)
		if err != nil {
			in.Reset()
		}
		return n
	}
	list := func() (forms []uint64, count uint64, ok bool) {
		fields, _ := in.ReadByte()
		for range fields {
			number()
			forms = append(forms, number())
		}
		count = number()
		return forms, count, count < uint64(in.Len())
	}
	forms, folders, ok := list()
	for ; ok && folders != 0; folders-- {
		for _, form := range forms {
			switch form {
			case formString:
				in.ReadBytes(0)
			case formStrp, formLineStrp:
				in.Next(4)
			case formUdata:
				number()
			default:
				return false
			}
		}
	}
	_, _, files := list()
	return ok && files
}

// modestExpression reports whether a location has no huge constant. A jump may
// lead anywhere, so any byte is taken for an operation.
func modestExpression(program []byte) bool {
	const huge = 16 * abi.MiB
	for i, operation := range program {
		if op.Opcode(operation) != op.DW_OP_implicit_value {
			continue
		}
		size, n := binary.Uvarint(program[i+1:])
		if size > huge || n < 0 {
			return false
		}
		if i == 0 && 1+n+int(size) == len(program) { // the usual case: it is nothing else
			break
		}
	}
	return true
}
