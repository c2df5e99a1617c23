package files

import (
	"os"
	"path"
	"strings"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The current folder, and absolute paths. A program knows its folder as abi.DirPath, wherever
// that is on the host, so the host's name for it cannot change a seeded run.

// maxLinks is the most symbolic links that one path may lead through.
const maxLinks = 40

// fromDir returns a path as from the program's folder. Any other absolute path stays as it is, for os.Root to refuse.
func (f *Folder) fromDir(name string) string {
	switch {
	case strings.HasPrefix(name+"/", abi.DirPath+"/"):
		return "." + strings.TrimPrefix(name, abi.DirPath)
	case f.current == "" || path.IsAbs(name):
		return name
	}
	return f.current + "/" + name
}

// resolve returns the path of an existing file from dir, with no symbolic link and no "..".
func resolve(dir *os.Root, name string) (string, error) {
	if _, err := dir.Stat(name); err != nil { // refuses a path that leads out
		return "", err
	}
	resolved, rest := ".", strings.Split(name, "/")
	for links := 0; len(rest) > 0; {
		next := path.Join(resolved, rest[0])
		target, err := dir.Readlink(next)
		if rest = rest[1:]; err != nil {
			resolved = next
			continue
		}
		if links++; links > maxLinks {
			return "", syscall.ELOOP
		}
		rest = append(strings.Split(target, "/"), rest...)
	}
	return resolved, nil
}

func (f *Folder) realPath(dir *os.Root, name string) (Reply, error) {
	resolved, err := resolve(dir, name)
	if dir != f.dir {
		return Reply{Data: []byte(path.Join(abi.GoScratch, resolved))}, err
	}
	return Reply{Data: []byte(path.Join(abi.DirPath, resolved))}, err
}

func (f *Folder) changeFolder(dir *os.Root, name string) error {
	if dir != f.dir {
		return syscall.EACCES
	}
	resolved, err := resolve(dir, name+"/.")
	if err == nil {
		f.current = resolved
	}
	return err
}
