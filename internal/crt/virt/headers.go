package virt

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Programs are compiled against a copy of picolibc's headers, in this folder of
// the built run-time's. It leaves out those that cannot be used, so that __has_include and
// configure scripts learn the truth.
const picolibcCopy = "picolibc"

// omittedHeaders are not copied, and neither is a folder of that name.
var omittedHeaders = []string{
	// They describe picolibc's FILE. Ours is in include/stdio.h.
	"stdio.h", "stdio-bufio.h", "stdio-posix.h", "stdio_ext.h", "ssp/stdio.h", "sys/custom_file.h",
	// They differ between its releases. Ours are in include.
	"signal.h", "sys/signal.h", "sched.h", "sys/resource.h", "dirent.h", "poll.h", "sys/ioctl.h", "sys/mman.h",
	// They are for services that the board lacks, and need a part that only a system with those would supply.
	"threads.h", "sys/dirent.h", "sys/dir.h", "termios.h", "sys/termios.h", "utmp.h", "regdef.h",
	// The headers of picolibc's other build.
	"release",
}

const (
	needsTypes = "#include <sys/types.h>"                              // some release of picolibc uses those types without including it
	wideFDSet  = "#ifndef FD_SETSIZE\n#define FD_SETSIZE 1024\n#endif" // picolibc's has no room for most descriptors
)

// preludes go before the text of the headers that they are for.
var preludes = map[string]string{
	"regex.h": needsTypes, "sys/timespec.h": needsTypes, "sys/utime.h": needsTypes,
	"sys/select.h": wideFDSet, "sys/_select.h": wideFDSet,
}

// Install copies picolibc's headers into dir.
func (b *Board) Install(dir string) error {
	installed, to := os.DirFS(b.picolibcHeaders), filepath.Join(dir, picolibcCopy)
	return fs.WalkDir(installed, ".", func(name string, entry fs.DirEntry, err error) error {
		switch omitted := slices.Contains(omittedHeaders, name); {
		case err != nil:
			return err
		case omitted && entry.IsDir():
			return fs.SkipDir
		case entry.IsDir():
			return os.Mkdir(filepath.Join(to, name), 0o777)
		case omitted || filepath.Ext(name) != ".h":
			return nil
		}
		text, err := fs.ReadFile(installed, name)
		if err != nil {
			return err
		}
		if prelude := preludes[name]; prelude != "" {
			text = fmt.Appendf(nil, "%s\n#line 1\n%s", prelude, text)
		}
		return os.WriteFile(filepath.Join(to, name), text, 0o666)
	})
}

// HeaderTrees returns the copy of picolibc's headers, and the board's own.
func (b *Board) HeaderTrees(dir string) []fs.FS {
	own, _ := fs.Sub(source, "include") // the name is a valid one
	return []fs.FS{os.DirFS(filepath.Join(dir, picolibcCopy)), own}
}

// includeFlags put the copy in the place of picolibc's headers. Debugging information names the originals.
func (b *Board) includeFlags(dir string) []string {
	copied := filepath.Join(dir, picolibcCopy)
	flags := []string{"-nostdinc", "-fdebug-prefix-map=" + copied + "=" + b.picolibcHeaders}
	for _, headers := range b.includePath {
		if headers == b.picolibcHeaders {
			headers = copied
		}
		flags = append(flags, "-isystem", headers)
	}
	return append(flags, "-idirafter", filepath.Join(dir, "include/c++"))
}
