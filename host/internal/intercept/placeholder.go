//go:build amd64

package intercept

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/files"
)

// For a served file the program holds a placeholder: a descriptor of an empty, sealed file in
// memory, whose inode says which served file is meant. So Linux itself keeps track of fork,
// exec, dup2 and close. A placeholder cannot be read, written or mapped, and poll finds it
// ready, as any plain file. Each holds a shared flock, so an exclusive one succeeds once
// the last has been closed.

const (
	// Placeholders get these numbers, from the top down. The filter tests for them with a mask,
	// and select takes none that are higher. A program with very many descriptors has some of
	// its own here too, which only makes them slower.
	firstServed = 512
	servedCount = 512

	// A file that the program has closed is closed at the service before the next open, or within this time.
	sweepPeriod = time.Second
)

// mayBeServed includes standard input, whose reads are trapped anyway.
func mayBeServed(fd int32) bool { return fd == 0 || firstServed <= fd && fd < firstServed+servedCount }

// A file is one that is open at the service.
type file struct {
	fd     uint64       // the service's descriptor
	flags  atomic.Int32 // as F_GETFL gives them
	memory *os.File     // what the placeholders are descriptors of
	users  int          // calls under way; guarded by table.mu
}

// A table holds the program's served files.
type table struct {
	service files.Service

	closing    sync.Mutex // held while files are closed, so that an open can wait for their descriptors
	installing sync.Mutex // held from the choice of a placeholder's number until it is in place

	mu    sync.Mutex
	files map[inode]*file
}

// add returns a held file for a descriptor of the service's. It takes and releases mu.
func (t *table) add(fd uint64) (*file, error) {
	memory, err := unix.MemfdCreate("backplane-served-file", unix.MFD_CLOEXEC|unix.MFD_ALLOW_SEALING)
	if err != nil {
		return nil, err
	}
	f := &file{fd: fd, memory: os.NewFile(uintptr(memory), "placeholder"), users: 1}
	info, err := f.memory.Stat()
	if err == nil {
		_, err = unix.FcntlInt(uintptr(memory), unix.F_ADD_SEALS, unix.F_SEAL_WRITE|unix.F_SEAL_GROW|unix.F_SEAL_SEAL)
	}
	if err != nil {
		f.memory.Close()
		return nil, err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.files[inodeOf(info)] = f
	return f, nil
}

// hold returns the file of a placeholder, or nil. It stays open until release. Both take and release mu.
func (t *table) hold(placeholder inode) *file {
	t.mu.Lock()
	defer t.mu.Unlock()
	f := t.files[placeholder]
	if f != nil {
		f.users++
	}
	return f
}

func (t *table) release(held []*file) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, f := range held {
		f.users--
	}
}

// closeIf closes the files that pass a test. It takes and releases closing and mu.
func (t *table) closeIf(test func(*file) bool) {
	t.closing.Lock()
	defer t.closing.Unlock()
	var unused []*file
	t.mu.Lock()
	for placeholder, f := range t.files {
		if test(f) {
			unused = append(unused, f)
			delete(t.files, placeholder)
		}
	}
	t.mu.Unlock()
	for _, f := range unused {
		f.memory.Close()
		t.service.Do(files.Request{Op: files.OpClose, FD: f.fd})
	}
}

// sweep closes the files that have no placeholder left.
func (t *table) sweep() {
	t.closeIf(func(f *file) bool {
		return f.users == 0 && unix.Flock(int(f.memory.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil
	})
}

func (t *table) sweepUntil(done <-chan struct{}) {
	for {
		select {
		case <-done:
			return
		case <-time.After(sweepPeriod):
			t.sweep()
		}
	}
}

// newPlaceholder gives the caller a descriptor for a held file, numbered low or higher.
// Of flags, only O_CLOEXEC counts. It takes and releases table.installing.
func (c *call) newPlaceholder(f *file, low int, flags uint32) (int64, error) {
	placeholder, err := unix.Open(fmt.Sprint("/proc/self/fd/", f.memory.Fd()), unix.O_WRONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return 0, err
	}
	defer unix.Close(placeholder)
	if err := unix.Flock(placeholder, unix.LOCK_SH|unix.LOCK_NB); err != nil {
		return 0, unix.EBADF // another thread has closed it
	}
	c.table.installing.Lock()
	defer c.table.installing.Unlock()
	fd, err := c.thread.freeDescriptor(max(low, firstServed), firstServed+servedCount)
	if err != nil {
		return 0, err
	}
	return int64(fd), c.listener.install(c.id, placeholder, fd, flags&unix.O_CLOEXEC)
}
