//go:build tamago

package system

import (
	"runtime"
	"slices"
	"syscall"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Package testing checks an example by setting os.Stdout to a pipe. That variable
// is SBC 0's alone, so the other SBCs' output is led into the same pipe here.

func capture() *abi.GoCapture { return (*abi.GoCapture)(virt.SBC.At(memmap.GoCaptureBase)) }

// beginCapture reports whether the pipe that is being opened is an example's.
func beginCapture() bool {
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers[:])])
	for f, more := frames.Next(); more; f, more = frames.Next() {
		if f.Function == "os.Pipe" {
			if f, _ = frames.Next(); f.Function == "testing.runExample" {
				capture().Length, capture().On = 0, true
				return true
			}
		}
	}
	return false
}

func writeCaptured(data []byte) int64 {
	acquire(nap, &direct().OutputLock)
	defer direct().OutputLock.Store(0)
	c := capture()
	if len(data) > len(c.Data[c.Length:]) {
		return fail(syscall.ENOSPC)
	}
	c.Length += uint64(copy(c.Data[c.Length:], data))
	return int64(len(data))
}

func endCapture() []byte {
	acquire(nap, &direct().OutputLock)
	defer direct().OutputLock.Store(0)
	c := capture()
	c.On = false
	return slices.Clone(c.Data[:c.Length])
}
