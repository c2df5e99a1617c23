package debuginfo

import (
	"bytes"
	"debug/dwarf"
	"debug/elf"
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/go-delve/delve/pkg/dwarf/leb128"
	"github.com/go-delve/delve/pkg/dwarf/op"

	"github.com/concurrent-c/backplane/internal/abi"
)

// gdb finds thread-local storage only on an operating system that it knows. So it is given a
// copy of the image in which each such variable has an ordinary location, relative to tp.
//
// An entry cannot grow without moving all that follow it. New units therefore describe
// the variables, and each old entry is overwritten with a reference to its new one.

// DWARF's forms of attributes.
const (
	formData2   = 0x05
	formString  = 0x08
	formFlag    = 0x0c
	formRefAddr = 0x10
	formExprloc = 0x18
)

// Abbreviation codes. The last is added to gcc's tables, and is far above those that gcc uses.
const (
	unitCode      = 1
	variableCode  = 2
	referenceCode = 1<<14 - 1

	shortestReference = 2 + 4 // bytes of that code and an offset
)

var (
	newAbbreviations = []byte{
		unitCode, byte(dwarf.TagCompileUnit), 1, byte(dwarf.AttrName), formString, byte(dwarf.AttrLanguage), formData2, 0, 0,
		variableCode, byte(dwarf.TagVariable), 0, byte(dwarf.AttrName), formString, byte(dwarf.AttrType), formRefAddr,
		byte(dwarf.AttrExternal), formFlag, byte(dwarf.AttrLocation), formExprloc, 0, 0,
		0,
	}
	referenceAbbreviation = append(binary.AppendUvarint(nil, referenceCode),
		byte(dwarf.TagVariable), 0, byte(dwarf.AttrAbstractOrigin), formRefAddr, 0, 0)
)

var littleEndian = binary.LittleEndian

// ImageForGDB returns a copy of an image, which file has parsed, in which gdb can find the thread-local variables
// or, in a Go program, unwind every stack. If its debugging information is missing or damaged, it returns the image itself.
func ImageForGDB(image []byte, file *elf.File) []byte {
	survive(func() {
		if info := New(file); info.golang {
			image = replaceSection(slices.Clone(image), file, ".debug_frame", info.describeInjections(file))
		} else if info.entries().whole {
			entries, abbreviations := info.locateThreadLocals(sectionData(file, ".debug_info"), sectionData(file, ".debug_abbrev"))
			patched := replaceSection(slices.Clone(image), file, ".debug_info", entries)
			image = replaceSection(patched, file, ".debug_abbrev", abbreviations)
		}
	})
	return image
}

// A unitHeader says where the parts of a unit lie in .debug_info.
type unitHeader struct {
	table      int // the offset of its abbreviations, in .debug_abbrev
	tableField int // where the header has that
	end        int
}

// unitHeaders returns them by the offset of each unit's first entry.
func unitHeaders(entries []byte) map[dwarf.Offset]unitHeader {
	headers := map[dwarf.Offset]unitHeader{}
	for start := 0; start < len(entries); {
		end := start + 4 + int(littleEndian.Uint32(entries[start:]))
		field, first := start+8, start+12
		if version := littleEndian.Uint16(entries[start+4:]); version < 5 {
			field, first = start+6, start+11
		}
		headers[dwarf.Offset(first)] = unitHeader{int(littleEndian.Uint32(entries[field:])), field, end}
		start = end
	}
	return headers
}

// end returns the offset that follows n and its children, given the one that follows its unit.
func (n *node) end(unitEnd int) int {
	if n.parent == nil {
		return unitEnd
	}
	if next := slices.Index(n.parent.children, n) + 1; next < len(n.parent.children) {
		return int(n.parent.children[next].Offset)
	}
	return n.parent.end(unitEnd) - 1 // a null entry ends the list of children
}

// locateThreadLocals returns the new contents of .debug_info and .debug_abbrev.
func (info *Info) locateThreadLocals(entries, abbreviations []byte) (_, _ []byte) {
	headers, tables := unitHeaders(entries), abbreviations
	abbreviations = slices.Concat(tables, newAbbreviations)
	for _, variables := range info.threadLocalsByUnit() {
		unit, start := variables[0].unit(), len(entries)
		header := headers[unit.Offset]
		entries = append(entries, 0, 0, 0, 0, 4, 0) // the length, which is set last, and the version
		entries = littleEndian.AppendUint32(entries, uint32(len(tables)))
		entries = append(append(entries, wordSize, unitCode), "<thread-local>\x00"...)
		entries = littleEndian.AppendUint16(entries, uint16(unit.number(dwarf.AttrLanguage)))
		for _, n := range variables {
			// gdb finds the new entry by its name if the old one only declares it, and has to be left as it is.
			isMember := n.parent != unit && n.parent.Tag != dwarf.TagNamespace && !n.inFunction()
			if old := entries[n.Offset:n.end(header.end)]; !isMember && len(old) >= shortestReference {
				writeReference(old, len(entries))
			}
			entries = appendVariable(entries, n, info.tree.threadLocals[n])
		}
		entries = append(entries, 0)
		littleEndian.PutUint32(entries[start:], uint32(len(entries)-start-4))

		tableEnd := len(tables)
		for _, other := range headers {
			if other.table > header.table {
				tableEnd = min(tableEnd, other.table)
			}
		}
		littleEndian.PutUint32(entries[header.tableField:], uint32(len(abbreviations)))
		abbreviations = append(append(abbreviations, referenceAbbreviation...), tables[header.table:tableEnd]...)
	}
	return entries, abbreviations
}

// threadLocalsByUnit lists the entries of each unit that has any.
func (info *Info) threadLocalsByUnit() (units [][]*node) {
	for _, n := range info.tree.all {
		if _, ok := info.tree.threadLocals[n]; !ok || n.typeNode() == nil {
			continue
		}
		if len(units) == 0 || units[len(units)-1][0].unit() != n.unit() {
			units = append(units, nil)
		}
		units[len(units)-1] = append(units[len(units)-1], n)
	}
	return units
}

// appendVariable adds an entry for n, which lies at an offset from tp.
func appendVariable(entries []byte, n *node, offset uint64) []byte {
	key, external := n.threadLocalKey(), byte(0)
	if key.file == "" && !key.inFunction {
		external = 1
	}
	location := bytes.NewBuffer([]byte{byte(op.DW_OP_breg0) + abi.TP})
	leb128.EncodeSigned(location, int64(offset))

	entries = append(append(entries, variableCode), key.name+"\x00"...)
	entries = littleEndian.AppendUint32(entries, uint32(n.typeNode().Offset))
	return append(append(entries, external, byte(location.Len())), location.Bytes()...)
}

// writeReference fills the whole of an entry with a reference to another.
// The code takes up the spare room, since a LEB128 number may have leading zeros.
func writeReference(entry []byte, to int) {
	code := entry[:len(entry)-4]
	for i := range code {
		code[i] = 0x80 | byte(uint64(referenceCode)>>(7*i))
	}
	code[len(code)-1] &^= 0x80
	littleEndian.PutUint32(entry[len(code):], uint32(to))
}

// replaceSection appends a section's new contents to an image, and points the section's header at them.
func replaceSection(image []byte, file *elf.File, name string, contents []byte) []byte {
	var header elf.Header64
	var section elf.Section64
	binary.Decode(image, littleEndian, &header)
	place := image[header.Shoff+uint64(slices.Index(file.Sections, file.Section(name)))*uint64(unsafe.Sizeof(section)):]
	binary.Decode(place, littleEndian, &section)
	section.Off, section.Size = uint64(len(image)), uint64(len(contents))
	section.Flags &^= uint64(elf.SHF_COMPRESSED)
	binary.Encode(place, littleEndian, section)
	return append(image, contents...)
}
