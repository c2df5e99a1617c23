package files

import (
	"os"
	"path"
	"slices"
	"strings"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Symbolic links. What is worked out here is only ever a path to give to os.Root, which alone keeps a request inside.

// maxLinks is the most symbolic links that one path may lead through.
const maxLinks = 40

// resolve returns the path of an existing file from dir, with no symbolic link and no "..".
func resolve(dir *os.Root, name string) (string, error) {
	if _, err := dir.Stat(name); err != nil { // refuses a path that leads out
		return "", err
	}
	return expandLinks(dir, name)
}

// expandLinks replaces each symbolic link in a path by its target. It stops at
// the first target that is absolute, and then returns an absolute path.
func expandLinks(dir *os.Root, name string) (string, error) {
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
		if rest = append(strings.Split(target, "/"), rest...); path.IsAbs(target) {
			return strings.Join(rest, "/"), nil
		}
	}
	return resolved, nil
}

// followAbsoluteLinks returns where a path leads by way of links with absolute targets, all of which os.Root refuses.
func (f *Folder) followAbsoluteLinks(dir *os.Root, name string, followLast bool) (*os.Root, string, error) {
	for range maxLinks {
		var err error
		if followLast {
			_, err = dir.Stat(name)
		} else {
			_, err = dir.Lstat(strings.TrimRight(name, "/"))
		}
		if ErrnoOf(err) != syscall.EACCES {
			return dir, name, nil
		}
		target, err := expandLinks(dir, name)
		if err != nil || !path.IsAbs(target) {
			return dir, name, err
		}
		if dir, name, err = f.folderOf(target); err != nil {
			return nil, "", err
		}
	}
	return nil, "", syscall.ELOOP
}

// followsLastLink reports whether a request whose path names a symbolic link is about the link's target.
func (r Request) followsLastLink() bool {
	switch r.Op {
	case OpOpen:
		return !r.NoFollow && r.Flags&exclusive != exclusive
	case OpStat, OpSetTimes:
		return !r.NoFollow
	}
	return r.Op == OpAccess || r.Op == OpList || r.Op == OpChmod || r.Op == OpRealPath || r.Op == OpChdir
}

// symlink refuses a target that could lead out of the program's folder, wherever the link might later be moved. The program could
// not follow such a link, but the host's own tools would. Those never see the scratch folder, so any target will do there.
func (f *Folder) symlink(dir *os.Root, target, name string) error {
	if dir != f.dir {
		return dir.Symlink(target, name)
	}
	if slices.Contains(strings.Split(target, "/"), "..") {
		return syscall.EACCES
	}
	if path.IsAbs(target) {
		root, rest, err := f.folderOf(target)
		if err != nil || root != f.dir || f.hostPaths == nil {
			return syscall.EACCES
		}
		target = path.Join(f.hostPaths[0], rest) // so that the link is good on the host too
	}
	return dir.Symlink(target, name)
}

// programTarget returns a link's target as the program gave it to symlink.
func (f *Folder) programTarget(dir *os.Root, target string) string {
	if dir == f.dir && f.hostPaths != nil {
		if rest, ok := beneath(f.hostPaths[0], target); ok {
			return abi.DirPath + rest
		}
	}
	return target
}
