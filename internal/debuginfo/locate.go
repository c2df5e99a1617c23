package debuginfo

import (
	"cmp"
	"debug/dwarf"
	"debug/elf"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Location is a place in the source, with the address of each copy of its code.
type Location struct {
	Function string
	File     string // "" if unknown
	Line     int
	Addrs    []abi.Addr
}

// A statement is a row of the line table at which a statement begins.
type statement struct {
	addr         abi.Addr
	file         string
	line, column int
	prologueEnd  bool
}

// statements returns those of the units that want accepts, by address.
func (info *Info) statements(want func(unit *dwarf.Entry) bool) (all []statement) {
	survive(func() {
		for units := info.reader(); ; units.SkipChildren() {
			unit, err := units.Next()
			if err != nil || unit == nil {
				return
			}
			if want(unit) {
				all = append(all, info.unitStatements(unit)...)
			}
		}
	})
	slices.SortStableFunc(all, func(a, b statement) int { return cmp.Compare(a.addr, b.addr) })
	return all
}

func (info *Info) unitStatements(unit *dwarf.Entry) (all []statement) {
	lines := info.lineReader(unit)
	if lines == nil {
		return nil
	}
	kept, first, template := false, true, false
	for row := (dwarf.LineEntry{}); lines.Next(&row) == nil; first = row.EndSequence {
		if first { // the linker moves the code that it discards to address 0
			kept = abi.Addr(row.Address) >= abi.ProgramBase
			template = kept && info.inTemplate(abi.Addr(row.Address))
		}
		if kept && (row.IsStmt || template) && !row.EndSequence && row.File != nil {
			all = append(all, statement{abi.Addr(row.Address), row.File.Name, row.Line, row.Column, row.PrologueEnd})
		}
	}
	return all
}

func holds(ranges [][2]uint64, pc abi.Addr) bool {
	return slices.ContainsFunc(ranges, func(r [2]uint64) bool { return r[0] <= uint64(pc) && uint64(pc) < r[1] })
}

// statementsAround returns the statements of the function that holds pc, and its entry.
func (info *Info) statementsAround(pc abi.Addr) ([]statement, abi.Addr) {
	function, _ := info.symbolAt(pc)
	all := info.statements(func(unit *dwarf.Entry) bool {
		ranges, _ := info.dwarf.Ranges(unit)
		return holds(ranges, pc)
	})
	return slices.DeleteFunc(all, func(s statement) bool { return uint64(s.addr)-function.Value >= function.Size }), abi.Addr(function.Value)
}

// pastPrologue moves an address in a function's prologue to where its parameters can be read.
func (info *Info) pastPrologue(pc abi.Addr) abi.Addr {
	if info.golang {
		return info.pastGoPrologue(pc)
	}
	rows, entry := info.statementsAround(pc)
	if len(rows) < 2 || rows[1].addr == entry { // optimized: they can be read anywhere
		return pc
	}
	// The first row is the opening brace. Behind that of a process body, the translator unpacks the parameters.
	function, _ := info.symbolAt(pc)
	plain := !strings.Contains(function.Name, generated)
	body := slices.IndexFunc(rows, func(s statement) bool {
		return s.file == rows[0].file && (s.line != rows[0].line || plain && s.column > rows[0].column)
	})
	return max(pc, rows[max(body, 1)].addr)
}

// Locate finds FILE:LINE, a function or a process type. A line without code stands for the next that has some.
func (info *Info) Locate(spec string) (Location, error) {
	colon := strings.LastIndex(spec, ":")
	if colon < 0 || strings.HasSuffix(spec[:colon], ":") {
		return info.locateFunction(spec)
	}
	line, err := strconv.Atoi(spec[colon+1:])
	if err != nil || line < 1 || colon == 0 {
		return Location{}, fmt.Errorf("%q is not FILE:LINE, with a line from 1 up", spec)
	}
	return info.locateLine(spec[:colon], line)
}

func (info *Info) locateLine(file string, line int) (Location, error) {
	all := info.statements(func(*dwarf.Entry) bool { return true })
	path, err := findFile(all, file)
	if err != nil {
		return Location{}, err
	}
	all = slices.DeleteFunc(all, func(s statement) bool { return s.file != path })
	where := Location{File: path}
	for _, s := range all {
		if s.line >= line && (where.Line == 0 || s.line < where.Line) {
			where.Line = s.line
		}
	}
	if where.Line == 0 {
		return Location{}, fmt.Errorf("%s has no code at or after line %d", file, line)
	}
	// One execution of a line stops once: at each copy of its first statement in a function.
	columns := map[uint64]int{}
	for i, s := range all {
		if s.line != where.Line {
			continue
		}
		function, _ := info.symbolAt(s.addr)
		column, seen := columns[function.Value]
		if !seen {
			columns[function.Value] = s.column
		} else if info.golang && slices.ContainsFunc(where.Addrs, func(addr abi.Addr) bool { return info.scopeAt(addr) == info.scopeAt(s.addr) }) {
			continue // Go gives no columns
		} else if s.column != column || all[i-1].line == s.line && info.scopeAt(all[i-1].addr) == info.scopeAt(s.addr) {
			continue
		}
		where.Addrs = append(where.Addrs, info.pastPrologue(s.addr))
	}
	where.Addrs = slices.Compact(where.Addrs)
	frame, _ := info.userFrame(where.Addrs[0])
	where.Function = frame.Function
	return where, nil
}

// scopeAt tells apart the inlined copies of the user's functions.
func (info *Info) scopeAt(pc abi.Addr) (scope dwarf.Offset) {
	survive(func() {
		entries := info.reader()
		entries.SeekPC(uint64(pc))
		scopes := info.functionsAt(entries, pc)
		user := slices.IndexFunc(info.framesAt(pc), func(f Frame) bool { return !f.Library })
		scope = scopes[len(scopes)-1-user].Offset
	})
	return scope
}

// SourceFile returns the path of the file with code that name is, or is the end of.
func (info *Info) SourceFile(name string) (string, error) {
	return findFile(info.statements(func(*dwarf.Entry) bool { return true }), name)
}

// findFile is SourceFile among some statements.
func findFile(all []statement, name string) (string, error) {
	if len(all) == 0 {
		return "", errors.New("the image has no line numbers")
	}
	absolute, _ := filepath.Abs(name)
	suffix := "/" + filepath.Clean(name)
	var found []string
	for _, s := range all {
		if s.file == absolute {
			return s.file, nil
		}
		if strings.HasSuffix("/"+s.file, suffix) && !slices.Contains(found, s.file) {
			found = append(found, s.file)
		}
	}
	switch len(found) {
	case 0:
		return "", fmt.Errorf("the program has no code from a file %s", name)
	case 1:
		return found[0], nil
	}
	return "", fmt.Errorf("%s could be %s", name, strings.Join(found, " or "))
}

func (info *Info) locateFunction(name string) (Location, error) {
	if _, err := strconv.Atoi(name); err == nil || name == "" {
		return Location{}, fmt.Errorf("%q is not FILE:LINE, a function or a process type", name)
	}
	named := func(source string) bool {
		return source == name || strings.HasSuffix(source, "::"+name) || source == "main."+name
	}
	var addrs []abi.Addr
	for _, s := range info.symbols {
		// A ".part" or ".cold" is the middle of a function.
		whole := elf.ST_TYPE(s.Info) == elf.STT_FUNC && !strings.Contains(s.Name, ".part") && !strings.Contains(s.Name, ".cold")
		if whole && (named(info.sourceName(s.Name)) || named(familyName(s.Name))) {
			addrs = append(addrs, info.pastPrologue(abi.Addr(s.Value)))
		}
	}
	addrs = append(addrs, info.inlinedCopies(name)...)
	if len(addrs) == 0 {
		return Location{}, fmt.Errorf("the program has no function or process type %s", name)
	}
	slices.Sort(addrs)
	frame, _ := info.userFrame(addrs[0])
	return Location{Function: name, File: frame.File, Line: frame.Line, Addrs: slices.Compact(addrs)}, nil
}

// inlinedCopies returns where each inlined copy of a function is entered.
func (info *Info) inlinedCopies(name string) (addrs []abi.Addr) {
	if i := strings.LastIndex(name, "::"); i >= 0 {
		name = name[i+2:]
	}
	survive(func() {
		for entries := info.reader(); ; {
			e, err := entries.Next()
			if err != nil || e == nil {
				return
			}
			if e.Tag != dwarf.TagInlinedSubroutine || !slices.Contains([]string{name, "main." + name}, info.sourceName(info.functionName(e))) || info.isInlinedPart(e) {
				continue
			}
			entry, ok := e.Val(dwarf.AttrEntrypc).(uint64)
			if ranges, _ := info.dwarf.Ranges(e); !ok && len(ranges) != 0 {
				entry = ranges[0][0]
			}
			if abi.Addr(entry) >= abi.ProgramBase {
				addrs = append(addrs, abi.Addr(entry))
			}
		}
	})
	return addrs
}

// userFrame returns the innermost of the user's frames at pc, or else the innermost.
func (info *Info) userFrame(pc abi.Addr) (Frame, bool) {
	frames := info.framesAt(pc)
	i := slices.IndexFunc(frames, func(f Frame) bool { return !f.Library })
	return frames[max(i, 0)], i >= 0
}

// Whereabouts returns the innermost of a task's frames that the user wrote.
func (info *Info) Whereabouts(c *abi.Context, read WordReader) (Frame, bool) {
	for f := range info.Backtrace(c, read) {
		if !f.Library {
			return f, true
		}
	}
	return Frame{}, false
}

// Statement returns the user's frame at pc, if a step may end there.
func (info *Info) Statement(pc abi.Addr) (Frame, bool) {
	frame, ok := info.userFrame(pc)
	if !ok || frame.File == "" {
		return frame, false
	}
	rows, _ := info.statementsAround(pc)
	return frame, slices.ContainsFunc(rows, func(s statement) bool { return s.addr == pc }) && info.pastPrologue(pc) == pc
}

// Reentry returns where a task that is in the library will next be outside it:
// a return address or, before it has begun, its function.
func (info *Info) Reentry(c *abi.Context, read WordReader, function abi.Addr) []abi.Addr {
	for f := range info.Backtrace(c, read) {
		if !info.InLibrary(f.PC) {
			return []abi.Addr{f.PC + 1}
		}
	}
	if !info.InLibrary(function) {
		return []abi.Addr{function}
	}
	for _, s := range info.symbols {
		if s.Name == "main" {
			return []abi.Addr{abi.Addr(s.Value)}
		}
	}
	return nil
}

// Exits returns where a task may leave its line: the function's other lines, and its caller.
func (info *Info) Exits(c *abi.Context, read WordReader) (addrs []abi.Addr) {
	pc := abi.Addr(c.X[abi.PC])
	here, _ := info.userFrame(pc)
	rows, _ := info.statementsAround(pc)
	for _, s := range rows {
		if f, ok := info.userFrame(s.addr); ok && (f.Line != here.Line || f.File != here.File) {
			addrs = append(addrs, s.addr)
		}
	}
	a := innermost(c)
	if caller, ok := info.caller(&a, true, read); ok {
		addrs = append(addrs, abi.Addr(caller.x[abi.PC]))
	}
	return addrs
}
