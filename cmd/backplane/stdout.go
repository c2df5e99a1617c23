package main

import (
	"os"
	"sync/atomic"
)

// stdout is for code that prints as it goes and ignores write errors. They are reported at exit.
var stdout checkedStdout

// checkedStdout is standard output, and remembers the first write that failed.
type checkedStdout struct{ failure atomic.Pointer[error] }

func (*checkedStdout) Fd() uintptr { return os.Stdout.Fd() }

func (s *checkedStdout) Write(data []byte) (int, error) {
	n, err := os.Stdout.Write(data)
	if err != nil {
		s.failure.CompareAndSwap(nil, &err)
	}
	return n, err
}

func (s *checkedStdout) err() error {
	if failure := s.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}
