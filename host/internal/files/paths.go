package files

import (
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/abi"
)

func (f *Folder) servePath(r Request) (reply Reply, err error) {
	if name := string(r.Path.Name); f.isDevice(name) {
		return f.serveDevice(r, name)
	}
	dir, path, err := f.locate(r.Path, r.followsLastLink())
	if err != nil {
		return reply, err
	}
	switch r.Op {
	case OpOpen:
		return f.addFile(func() (openFile, error) { return open(dir, path, r) })
	case OpStat:
		if r.NoFollow {
			return describe(dir.Lstat(path))
		}
		return describe(dir.Stat(path))
	case OpAccess:
		return reply, access(dir, path, r.Mode)
	case OpReadlink:
		target, err := dir.Readlink(path)
		return Reply{Data: []byte(f.programTarget(dir, target))}, err
	case OpRename, OpLink:
		switch other, to, err := f.locate(r.To, false); {
		case err != nil:
			return reply, err
		case r.Op == OpRename:
			return reply, rename(dir, path, other, to)
		case other != dir:
			return reply, syscall.EXDEV
		default:
			return reply, dir.Link(path, to)
		}
	case OpSymlink:
		return reply, f.symlink(dir, string(r.To.Name), path)
	case OpChmod:
		return reply, dir.Chmod(path, permissions(r.Mode))
	case OpSetTimes:
		return reply, setTimes(dir, path, r)
	case OpRealPath:
		resolved, err := f.realPath(dir, path)
		return Reply{Data: []byte(resolved)}, err
	case OpChdir:
		return reply, f.changeFolder(dir, path)
	case OpList:
		return list(dir, path, r.Offset)
	case OpRemove:
		return reply, remove(dir, path, r)
	default:
		return reply, dir.Mkdir(path, permissions(r.Mode))
	}
}

// locate returns the root that p leads beneath, and the path from there.
func (f *Folder) locate(p Path, followLast bool) (*os.Root, string, error) {
	dir, path, err := f.startOf(p)
	if err != nil || !f.options.Go {
		return dir, path, err
	}
	return f.followAbsoluteLinks(dir, path, followLast)
}

// startOf returns the root that p starts beneath, and the path from there.
func (f *Folder) startOf(p Path) (*os.Root, string, error) {
	switch {
	case len(p.Name) == 0:
		return nil, "", syscall.ENOENT
	case len(p.Name) >= MaxPath:
		return nil, "", syscall.ENAMETOOLONG
	case p.At == 0 || p.Name[0] == '/':
		return f.folderOf(string(p.Name))
	}
	file, err := f.file(p.At)
	if err != nil {
		return nil, "", err
	}
	folder, ok := file.(hostFile)
	if !ok {
		return nil, "", syscall.ENOTDIR
	}
	// A path starts only at a root, so the folder must still be where it was when it was opened.
	opened, err := folder.Stat()
	if err != nil {
		return nil, "", err
	}
	if now, err := folder.root.Stat(folder.path); err != nil || !os.SameFile(opened, now) {
		return nil, "", syscall.ESTALE
	}
	return folder.root, folder.path + "/" + string(p.Name), nil
}

// open gives only files and folders: a device or a named pipe could block the server.
func open(dir *os.Root, path string, r Request) (openFile, error) {
	flags := syscall.O_NONBLOCK | syscall.O_NOCTTY
	switch r.Flags & (abi.OpenRead | abi.OpenWrite) {
	case abi.OpenWrite:
		flags |= os.O_WRONLY
	case abi.OpenRead | abi.OpenWrite:
		flags |= os.O_RDWR
	}
	for ours, theirs := range abi.LinuxOpenFlags {
		if r.Flags&ours != 0 {
			flags |= theirs
		}
	}
	if r.OnlyFolder {
		flags |= syscall.O_DIRECTORY
	}
	if r.NoFollow && r.Flags&exclusive != exclusive { // os.Root ignores O_NOFOLLOW
		if _, err := dir.Readlink(path); err == nil && r.OnlyFolder {
			return nil, syscall.ENOTDIR
		} else if err == nil {
			return nil, syscall.ELOOP
		}
	}
	file, err := dir.OpenFile(path, flags, permissions(r.Mode))
	if errors.Is(err, syscall.ENXIO) { // a socket, or a pipe with no reader
		return nil, syscall.EACCES
	} else if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() && !info.IsDir() {
		file.Close()
		return nil, syscall.EACCES
	}
	return hostFile{file, dir, path}, nil
}

const exclusive = abi.OpenCreate | abi.OpenExclusive

func access(dir *os.Root, path string, mode uint32) error {
	if _, err := dir.Stat(path); err != nil { // refuses a link that leads out, which Linux would follow
		return err
	}
	return atEntry(dir, path, func(folder int, name string) error { return unix.Faccessat(folder, name, mode, 0) })
}
