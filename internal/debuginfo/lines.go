package debuginfo

import (
	"debug/dwarf"
	"path"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Frame is one function's place in a backtrace. Inlined functions have frames too.
type Frame struct {
	PC       abi.Addr
	Function string
	File     string // "" if unknown
	Line     int
	Library  bool // the user did not write it

	inlinedPart bool // see parts.go
}

// framesAt returns the function at pc and those it was inlined into, innermost first.
func (info *Info) framesAt(pc abi.Addr) []Frame {
	frames, known := info.places[pc]
	if known {
		return frames
	}
	survive(func() { frames = info.readFrames(pc) })
	if len(frames) == 0 {
		symbol, _ := info.symbolAt(pc)
		frames = []Frame{{Function: symbol.Name}}
	}
	for i := range frames {
		f := &frames[i]
		library := info.golang && info.library.Holds(f.Function, f.File) || info.unix && isUnixLibrary(f.File)
		f.PC, f.Function = pc, info.sourceName(f.Function)
		f.Library = library || info.InLibrary(pc) || strings.HasPrefix(f.Function, generated) || isLibraryHeader(f.File)
	}
	info.places[pc] = frames
	return frames
}

func (info *Info) readFrames(pc abi.Addr) []Frame {
	if info.dwarf == nil {
		return nil
	}
	entries := info.reader()
	unit, err := entries.SeekPC(uint64(pc))
	if err != nil {
		return nil
	}
	lines := info.lineReader(unit)
	if lines == nil {
		return nil
	}
	scopes := info.functionsAt(entries, pc)
	// gcc gives the load of a captured variable the first line of its lambda, although a statement may start with it.
	file, line := info.lineAt(lines, pc, len(scopes) > 0 && info.isBranch(scopes[len(scopes)-1]))
	var frames []Frame
	for _, scope := range slices.Backward(scopes) {
		frames = append(frames, Frame{Function: info.frameName(unit, scope), File: file, Line: line, inlinedPart: info.isInlinedPart(scope)})
		if index, ok := scope.Val(dwarf.AttrCallFile).(int64); ok {
			called, _ := scope.Val(dwarf.AttrCallLine).(int64)
			file, line = lines.Files()[index].Name, int(called)
		}
	}
	return frames
}

// completePaths adds the folder in which a unit was compiled. Package dwarf leaves that out
// for a file in a subfolder, and a built program may be run from anywhere.
func (info *Info) completePaths(unit *dwarf.Entry, files []*dwarf.LineFile) {
	dir, _ := unit.Val(dwarf.AttrCompDir).(string)
	if !path.IsAbs(dir) && !(info.unix && isRunTime(unit)) { // on that board, only its path marks the run-time's code
		return
	}
	for _, file := range files {
		if file != nil && !path.IsAbs(file.Name) && !strings.HasPrefix(file.Name, RuntimePrefix) {
			file.Name = path.Join(dir, file.Name)
		}
	}
}

// lineAt reads the whole table, because LineReader.SeekPC takes it to be in order.
// Of several rows at one address it takes the last or, if asked to, the last that starts a statement.
func (info *Info) lineAt(lines *dwarf.LineReader, pc abi.Addr, statements bool) (file string, line int) {
	var row, found, statement dwarf.LineEntry
	latest := map[*dwarf.LineFile]int{} // the last line on which the function starts a statement
	for last := (dwarf.LineEntry{EndSequence: true}); lines.Next(&row) == nil; last = row {
		if statements && last.IsStmt && !last.EndSequence && !row.IsStmt && !row.EndSequence && row.Address == last.Address {
			row = last
		}
		if !last.EndSequence && last.Address <= uint64(pc) && uint64(pc) < row.Address {
			found = last
		}
		switch {
		case row.EndSequence && found.File != nil:
			// gcc gives the load in "return *p;" the line of the closing brace.
			if found.Line > latest[found.File] && statement.File == found.File && !info.inTemplate(pc) {
				found = statement
			}
			return found.File.Name, found.Line
		case row.EndSequence:
			clear(latest)
			statement = dwarf.LineEntry{}
		case row.IsStmt:
			if latest[row.File] = max(latest[row.File], row.Line); found.File == nil {
				statement = row
			}
		}
	}
	return "", 0
}

// inTemplate reports whether pc is in an instance of a template. Each has a sequence
// of rows to itself, in which gcc marks hardly any statement.
func (info *Info) inTemplate(pc abi.Addr) bool {
	function, _ := info.symbolAt(pc)
	return familyName(function.Name) != ""
}

// functionsAt returns the functions that hold pc, outermost first, from a reader
// that is at the start of a unit's children.
func (info *Info) functionsAt(entries *entryReader, pc abi.Addr) []*dwarf.Entry {
	var found []*dwarf.Entry
	for {
		e, err := entries.Next()
		if err != nil || e == nil || e.Tag == dwarf.TagCompileUnit {
			return found
		}
		if e.Tag == dwarf.TagSubprogram || e.Tag == dwarf.TagInlinedSubroutine {
			ranges, _ := info.dwarf.Ranges(e)
			if holds(ranges, pc) {
				found = append(found, e)
			}
		}
	}
}

// functionName returns the name that a function was declared with.
func (info *Info) functionName(e *dwarf.Entry) string {
	if e = info.declaration(e); e == nil {
		return ""
	}
	name, _ := e.Val(dwarf.AttrName).(string)
	return name
}

// declaration follows an inlined or out-of-line copy back to the entry that has the name.
func (info *Info) declaration(e *dwarf.Entry) *dwarf.Entry { return info.entryWith(e, dwarf.AttrName) }

// entryWith returns e, or the entry that it is a copy or a definition of, whichever has attr; or nil.
func (info *Info) entryWith(e *dwarf.Entry, attr dwarf.Attr) *dwarf.Entry {
	for hops := 0; e != nil && hops < 8; hops++ {
		if e.Val(attr) != nil {
			return e
		}
		origin, ok := e.Val(dwarf.AttrAbstractOrigin).(dwarf.Offset)
		if !ok {
			origin, ok = e.Val(dwarf.AttrSpecification).(dwarf.Offset)
		}
		if !ok {
			break
		}
		entries := info.reader()
		entries.Seek(origin)
		e, _ = entries.Next()
	}
	return nil
}

// Place returns the innermost of the user's frames at pc, or else the innermost.
func (info *Info) Place(pc abi.Addr) Frame {
	frame, _ := info.userFrame(pc)
	return frame
}
