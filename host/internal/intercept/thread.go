//go:build amd64

package intercept

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/files"
)

// A thread is the id of one of the program's. Its methods look into it, as a debugger would.
type thread uint32

// A span is a piece of its memory.
type span = unix.RemoteIovec

func spanAt(addr uint64, size int) span { return span{Base: uintptr(addr), Len: size} }

// An inode identifies a file.
type inode struct{ device, number uint64 }

func inodeOf(info fs.FileInfo) inode {
	raw := info.Sys().(*syscall.Stat_t)
	return inode{raw.Dev, raw.Ino}
}

// checkAccess returns why this process could not look into a child, or nil.
func checkAccess(toMemory bool) error {
	if _, err := os.Stat(thread(unix.Gettid()).proc("fd")); err != nil || !toMemory {
		return err
	}
	scope, _ := os.ReadFile("/proc/sys/kernel/yama/ptrace_scope")
	if level := strings.TrimSpace(string(scope)); level == "3" || level == "2" && os.Geteuid() != 0 {
		return errors.New("kernel.yama.ptrace_scope is " + level)
	}
	own := []byte{0}
	if err := thread(os.Getpid()).read(own, span{Base: uintptr(unsafe.Pointer(&own[0])), Len: 1}); err != nil {
		return fmt.Errorf("process_vm_readv: %w", err)
	}
	return nil
}

func (t thread) proc(name string) string { return fmt.Sprintf("/proc/%d/%s", t, name) }

func (t thread) link(fd int32) string { return t.proc(fmt.Sprint("fd/", fd)) }

// inode returns what a descriptor stands for, if it is open.
func (t thread) inode(fd int32) (_ inode, ok bool) {
	info, err := os.Stat(t.link(fd))
	if err != nil {
		return inode{}, false
	}
	return inodeOf(info), true
}

// freeDescriptor returns the highest number from low up to but not including end that t may open.
func (t thread) freeDescriptor(low, end int) (int, error) {
	var limit unix.Rlimit
	if unix.Prlimit(int(t), unix.RLIMIT_NOFILE, nil, &limit) == nil {
		end = int(min(uint64(end), limit.Cur))
	}
	open, err := os.ReadDir(t.proc("fd"))
	if err != nil {
		return 0, err
	}
	used := map[string]bool{}
	for _, entry := range open {
		used[entry.Name()] = true
	}
	for fd := end - 1; fd >= low; fd-- {
		if !used[strconv.Itoa(fd)] {
			return fd, nil
		}
	}
	return 0, unix.EMFILE
}

func (t thread) umask() (mask uint32) {
	status, _ := os.ReadFile(t.proc("status"))
	_, value, _ := strings.Cut(string(status), "\nUmask:")
	fmt.Sscanf(value, "%o", &mask)
	return mask
}

func (t thread) read(data []byte, from ...span) error { return t.copy(unix.ProcessVMReadv, data, from) }

func (t thread) write(data []byte, to ...span) error { return t.copy(unix.ProcessVMWritev, data, to) }

func (t thread) copy(move func(int, []unix.Iovec, []span, uint) (int, error), data []byte, spans []span) error {
	if len(data) == 0 {
		return nil
	}
	n, err := move(int(t), []unix.Iovec{{Base: &data[0], Len: uint64(len(data))}}, spans, 0)
	if err == nil && n < len(data) {
		return unix.EFAULT
	}
	return err
}

// readPath reads a C string a page at a time, since the next page may not exist.
func (t thread) readPath(addr uint64) (string, error) {
	data, pageSize := make([]byte, files.MaxPath), uint64(os.Getpagesize())
	for done := 0; done < len(data); {
		next := addr + uint64(done)
		part := data[done:min(done+int(pageSize-next%pageSize), len(data))]
		if err := t.read(part, spanAt(next, len(part))); err != nil {
			return "", err
		}
		if end := bytes.IndexByte(part, 0); end >= 0 {
			return string(data[:done+end]), nil
		}
		done += len(part)
	}
	return "", unix.ENAMETOOLONG
}
