// Package memfile makes files that have no name, and so are gone when the last
// process that holds one is, however that ends.
package memfile

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// New returns an empty file in memory. The label shows only in /proc.
func New(label string) (*os.File, error) {
	fd, err := unix.MemfdCreate(label, unix.MFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), label), nil
}

// Path is how other programs can open a file, for as long as this process holds it.
func Path(f *os.File) string { return fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), f.Fd()) }

// With is New for a file that holds data.
func With(label string, data []byte) (*os.File, error) {
	file, err := New(label)
	if err != nil {
		return nil, err
	}
	if _, err := file.Write(data); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}
