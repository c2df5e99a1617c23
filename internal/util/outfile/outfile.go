// Package outfile claims a file for a result that comes much later, so that a
// path that cannot be written is refused before the work, not after it.
package outfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// File keeps what it held until it is filled.
type File struct {
	file  *os.File
	empty bool // Claim made it, and it has not been filled
}

// Claim opens path for writing. The caller must Close the file.
func Claim(path string) (*File, error) {
	_, missing := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, failure(path, err)
	}
	return &File{file, missing != nil}, nil
}

// Fill replaces the contents with what write produces. The writer remembers its
// first error, so write need not check for one.
func (f *File) Fill(write func(io.Writer) error) error {
	if info, err := f.file.Stat(); err == nil && info.Mode().IsRegular() {
		if err := f.file.Truncate(0); err != nil {
			return failure(f.file.Name(), err)
		}
	}
	buffer := bufio.NewWriterSize(f.file, 1<<16)
	if err := errors.Join(write(buffer), buffer.Flush(), f.file.Close()); err != nil {
		return failure(f.file.Name(), err)
	}
	f.empty = false
	return nil
}

// Close removes a new file that was never filled.
func (f *File) Close() {
	f.file.Close()
	if f.empty {
		os.Remove(f.file.Name())
	}
}

func failure(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
