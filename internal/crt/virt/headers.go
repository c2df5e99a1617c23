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
	"signal.h", "sys/signal.h", "sched.h", "sys/resource.h",
	// They are for services that the board lacks, and need a part that only a system with those would supply.
	"threads.h", "dirent.h", "sys/dirent.h", "sys/dir.h", "termios.h", "sys/termios.h", "utmp.h", "regdef.h",
	// The headers of picolibc's other build.
	"release",
}

// untypedHeaders use the types of <sys/types.h> without including it, in some release of picolibc.
var untypedHeaders = []string{"poll.h", "regex.h", "sys/timespec.h", "sys/utime.h"}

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
		if slices.Contains(untypedHeaders, name) {
			text = fmt.Appendf(nil, "#include <sys/types.h>\n#line 1\n%s", text)
		}
		return os.WriteFile(filepath.Join(to, name), text, 0o666)
	})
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
