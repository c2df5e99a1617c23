//go:build tamago

package system

import (
	"encoding/binary"
	"io"
	"path"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// mu guards this SBC's mailbox, its window and opened.
var (
	mu     sync.Mutex
	opened map[uintptr]*file
)

// A file is kept for the sake of a folder, which may be listed or be the base of a path.
type file struct {
	path   string
	listed bool
	names  []string // not yet given out
}

func host(op abi.HostOp, args ...uint64) int64 { return ask(virt.SBC.ID(), op, args...) }

// window returns global memory of this SBC's, through which data passes to the host.
func window(offset int) (addr uint64, memory []byte) {
	at := memmap.GoWindow(virt.SBC.ID()) + abi.Addr(offset)
	return uint64(at), bytes(uintptr(at), uintptr(abi.GoWindowSize-offset))
}

// The window holds up to two paths, and then data.
const (
	pathRoom   = 8 * abi.KiB
	dataOffset = 2 * pathRoom
)

// putPath puts the nth path of a request into the window.
func putPath(n int, name string) uint64 {
	addr, memory := window(n * pathRoom)
	memory[copy(memory[:pathRoom-1], name)] = 0
	return addr
}

// resolve reads the first two arguments of a call such as openat.
func resolve(folder, name uintptr) string {
	length := uintptr(0)
	for bytes(name+length, 1)[0] != 0 {
		length++
	}
	text := string(bytes(name, length))
	if f := opened[folder]; f != nil && !path.IsAbs(text) {
		return f.path + "/" + text
	}
	return text
}

func servePath(trap uintptr, a *[6]uintptr) int64 {
	const removeFolder = 0x200 // AT_REMOVEDIR
	mu.Lock()
	defer mu.Unlock()
	name := resolve(a[0], a[1])
	first := putPath(0, name)
	switch {
	case trap == syscall.SYS_OPENAT:
		return open(name, first, a[2], a[3])
	case trap == syscall.SYS_FSTATAT:
		return stat(abi.HostStat, first, a[2])
	case trap == syscall.SYS_MKDIRAT:
		return host(abi.HostMkdir, first, uint64(a[2]))
	case trap == syscall.SYS_RENAMEAT2:
		return host(abi.HostRename, first, putPath(1, resolve(a[2], a[3])))
	case a[2]&removeFolder != 0:
		return host(abi.HostRemove, first, abi.RemoveFolder)
	}
	return host(abi.HostRemove, first, abi.RemoveFile)
}

func open(name string, addr uint64, flags, mode uintptr) int64 {
	how := [...]abi.OpenFlags{abi.OpenRead, abi.OpenWrite, abi.OpenRead | abi.OpenWrite, 0}[flags&syscall.O_ACCMODE]
	for ours, linux := range abi.LinuxOpenFlags {
		if int(flags)&linux != 0 {
			how |= ours
		}
	}
	fd := host(abi.HostOpen, addr, uint64(how), uint64(mode))
	if fd >= 0 {
		if opened == nil {
			opened = map[uintptr]*file{}
		}
		opened[uintptr(fd)] = &file{path: name}
	}
	return fd
}

func stat(op abi.HostOp, what uint64, out uintptr) int64 {
	addr, memory := window(dataOffset)
	result := host(op, what, addr)
	s := (*abi.Stat)(unsafe.Pointer(&memory[0]))
	*(*syscall.Stat_t)(pointer(out)) = syscall.Stat_t{
		Mode: uint32(s.Mode), Size: s.Size, Nlink: uint32(s.Links), Ino: s.Inode, Mtim: syscall.NsecToTimespec(s.Modified),
	}
	return result
}

func serveFile(trap uintptr, a *[6]uintptr) int64 {
	mu.Lock()
	defer mu.Unlock()
	fd := uint64(a[0])
	addr, memory := window(dataOffset)
	switch trap {
	case syscall.SYS_READ:
		n := host(abi.HostRead, fd, addr, min(uint64(a[2]), uint64(len(memory))))
		copy(bytes(a[1], a[2]), memory[:max(n, 0)])
		return n
	case syscall.SYS_WRITE:
		return host(abi.HostWrite, fd, addr, uint64(copy(memory, bytes(a[1], a[2]))))
	case syscall.SYS_LSEEK:
		if f := opened[a[0]]; f != nil && a[1] == 0 && a[2] == io.SeekStart {
			f.listed = false // a folder is listed afresh
		}
		return host(abi.HostSeek, fd, uint64(a[1]), uint64(a[2]))
	case syscall.SYS_FSTAT:
		return stat(abi.HostFstat, fd, a[1])
	case syscall.SYS_GETDENTS64:
		return list(opened[a[0]], bytes(a[1], a[2]))
	case syscall.SYS_CLOSE:
		delete(opened, a[0])
		return host(abi.HostClose, fd)
	}
	return 0 // fsync: the host holds nothing back
}

// list fills out with as many of a folder's entries as fit, in Linux's form.
func list(f *file, out []byte) int64 {
	if f == nil {
		return fail(syscall.EBADF)
	}
	if !f.listed {
		addr, memory := window(dataOffset)
		size := host(abi.HostList, putPath(0, f.path), addr, uint64(len(memory)))
		if size < 0 {
			return size
		} else if size > int64(len(memory)) {
			return fail(syscall.ENOMEM)
		}
		f.listed, f.names = true, strings.FieldsFunc(string(memory[:size]), func(r rune) bool { return r == 0 })
	}
	const nameOffset, lengthOffset = int(unsafe.Offsetof(syscall.Dirent{}.Name)), unsafe.Offsetof(syscall.Dirent{}.Reclen)
	filled := 0
	for ; len(f.names) != 0; f.names = f.names[1:] {
		length := (nameOffset + len(f.names[0]) + 8) &^ 7
		if filled+length > len(out) {
			break
		}
		entry := out[filled:][:length]
		clear(entry) // of unknown type, so package os asks
		entry[0] = 1 // any inode but 0
		binary.LittleEndian.PutUint16(entry[lengthOffset:], uint16(length))
		copy(entry[nameOffset:], f.names[0])
		filled += length
	}
	return int64(filled)
}
