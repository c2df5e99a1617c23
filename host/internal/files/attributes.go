package files

import (
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/abi"
)

// What a file has besides its bytes: its mode and its times.

func describe(info fs.FileInfo, err error) (Reply, error) {
	if err != nil {
		return Reply{}, err
	}
	raw := info.Sys().(*syscall.Stat_t)
	return Reply{
		Stat:     abi.Stat{Mode: uint64(raw.Mode), Size: info.Size(), Links: uint64(raw.Nlink), Inode: raw.Ino, Modified: info.ModTime().UnixNano()},
		Accessed: raw.Atim.Nano(), Changed: raw.Ctim.Nano(),
	}, nil
}

// permissions leaves out the bits by which a file would run as its owner or its group.
func permissions(mode uint32) fs.FileMode { return fs.FileMode(mode) & fs.ModePerm }

func timespecs(times abi.FileTimes) []unix.Timespec {
	var specs []unix.Timespec
	for _, t := range []int64{times.Accessed, times.Modified} {
		switch t {
		case abi.TimeNow:
			specs = append(specs, unix.Timespec{Nsec: unix.UTIME_NOW})
		case abi.TimeKept:
			specs = append(specs, unix.Timespec{Nsec: unix.UTIME_OMIT})
		default:
			specs = append(specs, unix.NsecToTimespec(t))
		}
	}
	return specs
}

// setTimes lets Linux follow no link, since that might lead out.
func setTimes(dir *os.Root, path string, r Request) error {
	info, err := dir.Lstat(path)
	if err == nil && !(r.NoFollow && info.Mode().Type() == fs.ModeSymlink) {
		path, err = resolve(dir, path)
	}
	if err != nil {
		return err
	}
	return atEntry(dir, path, func(folder int, name string) error {
		return unix.UtimesNanoAt(folder, name, timespecs(r.Times), unix.AT_SYMLINK_NOFOLLOW)
	})
}

func (f hostFile) setTimes(times abi.FileTimes) error {
	return unix.UtimesNano(fmt.Sprint("/proc/self/fd/", f.Fd()), timespecs(times))
}
