package files

import (
	"os"
	"path"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The current folder, and absolute paths. A program knows its folder as abi.DirPath, wherever
// that is on the host, so the host's name for it cannot change a seeded run.

// folderOf returns the root that a path starts beneath, and the path from there.
func (f *Folder) folderOf(name string) (*os.Root, string, error) {
	if !path.IsAbs(name) {
		name = f.current + "/" + name
	}
	if rest, ok := beneath(abi.DirPath, name); ok {
		return f.dir, "." + rest, nil
	}
	if rest, ok := beneath(abi.GoScratch, name); ok && f.options.Go {
		err := f.makeScratch()
		return f.scratch, "." + rest, err
	}
	// A Go program meets the host's paths in runtime.Caller, as well as in its arguments.
	for _, hostPath := range f.hostPaths {
		if rest, ok := beneath(hostPath, name); ok {
			return f.dir, "." + rest, nil
		}
	}
	return nil, "", syscall.EACCES
}

// beneath reports whether name begins with the path of a folder. The rest is empty, or begins with a slash.
func beneath(folder, name string) (rest string, ok bool) {
	rest, ok = strings.CutPrefix(name, strings.TrimSuffix(folder, "/"))
	return rest, ok && (rest == "" || rest[0] == '/')
}

// absolutePaths returns dir's path without symbolic links and its path as it was given, or nil.
func absolutePaths(dir string) []string {
	given, err := filepath.Abs(dir)
	if err != nil {
		return nil
	}
	resolved, err := filepath.EvalSymlinks(given)
	if err != nil {
		return nil
	}
	return []string{resolved, given}
}

// realPath returns the absolute path by which the program knows an existing file.
func (f *Folder) realPath(dir *os.Root, name string) (string, error) {
	resolved, err := resolve(dir, name)
	if dir != f.dir {
		return path.Join(abi.GoScratch, resolved), err
	}
	return path.Join(abi.DirPath, resolved), err
}

func (f *Folder) changeFolder(dir *os.Root, name string) error {
	resolved, err := f.realPath(dir, name+"/.")
	if err == nil {
		f.current = resolved
	}
	return err
}
