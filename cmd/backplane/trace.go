package main

import (
	"fmt"
	"io"
	"os"

	"github.com/concurrent-c/backplane/internal/host"
	"github.com/concurrent-c/backplane/internal/host/debuginfo"
	"github.com/concurrent-c/backplane/internal/host/trace"
	"github.com/concurrent-c/backplane/internal/util/outfile"
)

// A traceFile is where --trace will put its timeline.
type traceFile struct {
	*outfile.File
	format trace.Format
}

func claimTrace(path string) (*traceFile, error) {
	var f traceFile
	var err error
	if f.format, err = trace.FormatOf(path); err == nil {
		f.File, err = outfile.Claim(path)
	}
	if err != nil {
		return nil, fmt.Errorf("--trace: %w", err)
	}
	return &f, nil
}

// save writes the trace of a machine that has stopped, and reports whether it could.
func (f *traceFile) save(machine *host.Machine, config host.Config, ending host.Ending) bool {
	timeline := trace.Read(machine.Memory, debuginfo.New(config.Program.ELF))
	timeline.Program, timeline.Ending = config.Args[0], ending.String()
	for _, warning := range timeline.Warnings() {
		fmt.Fprintln(os.Stderr, "backplane:", warning)
	}
	err := f.Fill(func(w io.Writer) error { return f.format(timeline, w) })
	if err != nil {
		fmt.Fprintln(os.Stderr, "backplane: --trace:", err)
	}
	return err == nil
}
