package serial

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// Files are a far end. With no input the line is silent, and with no output what is sent is dropped.
type Files struct {
	input, output *os.File
	restore       func() // the terminal's settings
}

// OpenInput makes a file the source of what the machine receives.
func (f *Files) OpenInput(path string) (err error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder", path)
	}
	f.input, err = open(path, os.O_RDONLY)
	return err
}

// OpenOutput appends what the machine sends to a file. A terminal is made raw,
// and is the input too, unless OpenInput has been called.
func (f *Files) OpenOutput(path string) (err error) {
	access := os.O_WRONLY
	if info, err := os.Stat(path); err == nil && info.Mode()&fs.ModeCharDevice != 0 {
		access = os.O_RDWR
	}
	if f.output, err = open(path, access|os.O_CREATE|os.O_APPEND); err != nil {
		return err
	}
	raw, err := f.output.SyscallConn()
	if err != nil {
		return err
	}
	return raw.Control(func(descriptor uintptr) {
		fd := int(descriptor)
		if !term.IsTerminal(fd) {
			return
		}
		if f.input == nil {
			f.input = f.output
		}
		if _, err := unix.IoctlGetInt(fd, unix.TIOCGPGRP); err == nil { // it is our own terminal, where Ctrl-C must go on working
			return
		}
		if before, err := term.MakeRaw(fd); err == nil {
			f.restore = func() { term.Restore(fd, before) }
		}
	})
}

// open opens a FIFO for both directions, so that its other end may come and go.
func open(path string, flags int) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		flags = os.O_RDWR
	}
	return os.OpenFile(path, flags|syscall.O_NOCTTY, 0o666)
}

func (f *Files) Read(p []byte) (int, error) {
	if f.input == nil {
		return 0, io.EOF
	}
	return f.input.Read(p)
}

func (f *Files) Write(p []byte) (int, error) {
	if f.output == nil {
		return len(p), nil
	}
	n, err := f.output.Write(p)
	if errors.Is(err, syscall.EIO) && f.restore == nil { // only from a terminal does it mean that the far end has gone
		err = errors.New(err.Error())
	}
	return n, err
}

// Close closes whichever files have been opened.
func (f *Files) Close() {
	if f.restore != nil {
		f.restore()
	}
	f.input.Close()
	f.output.Close()
}
