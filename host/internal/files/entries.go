package files

import (
	"os"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// Renaming and removing are left to Linux, once os.Root has found the folder.
// Root's own methods refuse to rename onto a folder, and given "link/" they act
// on the link's target. Linux follows no link in the last name, and refuses "..".

// atEntry calls act with the folder that holds path, and path's last name.
func atEntry(dir *os.Root, path string, act func(folder int, name string) error) error {
	cut := strings.LastIndexByte(strings.TrimRight(path, "/"), '/') + 1
	if name := strings.TrimRight(path[cut:], "/"); name == "" || name == ".." {
		if _, err := dir.Stat(path); err != nil {
			return err // it leads out
		}
	}
	folder, err := dir.OpenFile(path[:cut]+".", unix.O_DIRECTORY, 0)
	if err != nil {
		return err
	}
	defer folder.Close()
	return act(int(folder.Fd()), path[cut:])
}

// rename moves only a plain file from one root to another, for the scratch folder's links may have any target.
func rename(dir *os.Root, from string, other *os.Root, to string) error {
	if other != dir {
		if info, err := dir.Lstat(from); err != nil {
			return err
		} else if !info.Mode().IsRegular() {
			return syscall.EXDEV
		}
	}
	return atEntry(dir, from, func(oldFolder int, oldName string) error {
		return atEntry(other, to, func(newFolder int, newName string) error {
			return unix.Renameat(oldFolder, oldName, newFolder, newName)
		})
	})
}

func remove(dir *os.Root, path string, r Request) error {
	return atEntry(dir, path, func(folder int, name string) error {
		if !r.OnlyFolder {
			if err := unix.Unlinkat(folder, name, 0); err != unix.EISDIR || r.OnlyFile {
				return err
			}
		}
		return unix.Unlinkat(folder, name, unix.AT_REMOVEDIR)
	})
}
