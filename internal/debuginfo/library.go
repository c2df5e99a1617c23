package debuginfo

import (
	"debug/dwarf"
	"path"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// RuntimePrefix replaces the C run-time's folder in the paths of every image, old or new.
const RuntimePrefix = "<backplane>"

// The libraries are told from the program by where the linker has put them, since
// the paths of their sources differ from one release of picolibc to the next.

// InLibrary reports whether pc is in a function of the run-time or the C library.
func (info *Info) InLibrary(pc abi.Addr) bool { return pc < info.libraryEnd }

// isLibraryHeader reports whether code from a file, inlined into the program, is a library's.
func isLibraryHeader(file string) bool {
	_, rest, picolibc := strings.Cut(file, "/picolibc/")
	return strings.Contains(file, RuntimePrefix) || picolibc && strings.Contains("/"+rest, "/include/")
}

// isUnixLibrary reports whether code in a unix executable is a library's, by its source file. The
// system's static libraries have no lines, and its headers lie in the compiler's own folders.
func isUnixLibrary(file string) bool {
	return file == "" || strings.HasPrefix(file, "/usr/include/") || strings.HasPrefix(file, "/usr/local/include/") ||
		strings.Contains(file, "/lib/gcc/") || strings.Contains(file, "/include/c++/") || path.Ext(file) == ".go"
}

// libraryUnits returns the libraries' compilation units. The linker reads the
// run-time after the program, and then the others. Where a unit has code, that decides.
func (info *Info) libraryUnits() map[dwarf.Offset]*dwarf.Entry {
	found := map[dwarf.Offset]*dwarf.Entry{}
	survive(func() {
		pastProgram := false
		for units := info.reader(); ; units.SkipChildren() {
			unit, err := units.Next()
			if err != nil || unit == nil || unit.Tag == 0 {
				return
			}
			pastProgram = pastProgram || isRunTime(unit)
			ranges, _ := info.dwarf.Ranges(unit)
			if pastProgram && !slices.ContainsFunc(ranges, func(r [2]uint64) bool { return !info.InLibrary(abi.Addr(r[0])) }) {
				found[unit.Offset] = unit
			}
		}
	})
	return found
}

func isRunTime(unit *dwarf.Entry) bool {
	dir, _ := unit.Val(dwarf.AttrCompDir).(string)
	name, _ := unit.Val(dwarf.AttrName).(string)
	return strings.Contains(dir+name, RuntimePrefix)
}

// isSystemUnit reports whether a unit is the run-time's, or Go's.
func isSystemUnit(unit *dwarf.Entry) bool {
	const languageGo = 0x16
	return isRunTime(unit) || unit.Val(dwarf.AttrLanguage) == int64(languageGo)
}

// LibraryFolders names the source folders of the C library and libgcc, as the image does.
func (info *Info) LibraryFolders() (folders []string) {
	for _, unit := range info.libraryUnits() {
		if name, _ := unit.Val(dwarf.AttrName).(string); !isRunTime(unit) && strings.Contains(name, "/") {
			folders = append(folders, path.Dir(name))
		}
	}
	slices.Sort(folders)
	return slices.Compact(folders)
}
