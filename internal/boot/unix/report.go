//go:build unixboard

package main

import (
	"os"

	"github.com/concurrent-c/backplane/board/unix"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/postmortem"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// report says how the run ended, and returns the exit status.
func report(r *unix.Remains) int {
	run := postmortem.Run{Tasks: r, Program: os.Args[0], Tables: r.Tables, Trace: r.Trace, TraceFile: r.TraceFile, AtTerminal: r.AtTerminal}
	if r.TimedOut {
		run.Timeout = r.Timeout
	}
	details := r.Tables.Outcome.Details
	run.Signal = snapshot.Signal{Number: int(uint16(details[0])), PageError: uint16(details[0] >> 16), Code: int(int32(details[0] >> 32)), Addr: abi.Addr(details[1])}
	return run.Conclude(os.Stderr)
}
