package postmortem

import (
	"encoding/binary"
	"io"
	"slices"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// memory reads this process's own, a page at a time. It writes each through a pipe, so
// that a bad address is an error and not a signal. That works without /proc too.
type memory struct {
	pipe  [2]int
	pages map[abi.Addr][]byte // nil for one that cannot be read
}

// cachedPages bounds the copies: each of many thousand stacks is read only once.
const cachedPages = 1024

func openMemory() *memory {
	m := &memory{pipe: [2]int{-1, -1}, pages: map[abi.Addr][]byte{}}
	syscall.Pipe2(m.pipe[:], syscall.O_CLOEXEC|syscall.O_NONBLOCK) // without it, no address can be read
	return m
}

// restOfPage returns the bytes from addr to the end of its page, or nil.
func (m *memory) restOfPage(addr abi.Addr) []byte {
	start := addr &^ (abi.PageSize - 1)
	page, known := m.pages[start]
	if !known {
		if n, _, _ := syscall.Syscall(syscall.SYS_WRITE, uintptr(m.pipe[1]), uintptr(start), abi.PageSize); n == abi.PageSize {
			page = make([]byte, n)
			syscall.Read(m.pipe[0], page)
		}
		if len(m.pages) == cachedPages {
			clear(m.pages)
		}
		m.pages[start] = page
	}
	if page == nil {
		return nil
	}
	return page[addr-start:]
}

// From returns at least 2 KiB, which is more than a snapshot reads at one address, unless memory ends sooner.
func (m *memory) From(addr abi.Addr) []byte {
	rest := m.restOfPage(addr)
	if rest == nil || len(rest) >= 2*abi.KiB {
		return rest
	}
	return slices.Concat(rest, m.restOfPage(addr+abi.Addr(len(rest))))
}

// ReadAt takes an address for its offset.
func (m *memory) ReadAt(p []byte, addr int64) (n int, err error) {
	for n < len(p) {
		rest := m.restOfPage(abi.Addr(addr) + abi.Addr(n))
		if rest == nil {
			return n, io.ErrUnexpectedEOF
		}
		n += copy(p[n:], rest)
	}
	return n, nil
}

func (m *memory) word(addr abi.Addr) (uint64, bool) {
	var word [8]byte
	_, err := m.ReadAt(word[:], int64(addr))
	return binary.LittleEndian.Uint64(word[:]), err == nil
}
