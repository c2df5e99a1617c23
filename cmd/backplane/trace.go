package main

import (
	"fmt"
	"io"
	"os"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/internal/util/outfile"
)

// A traceFile is where --trace will put its timeline.
type traceFile struct {
	*outfile.File
	path   string
	format host.TraceFormat
}

func claimTrace(path string) (*traceFile, error) {
	f := traceFile{path: path}
	var err error
	if f.format, err = host.TraceFormatOf(path); err == nil {
		f.File, err = outfile.Claim(path)
	}
	if err != nil {
		return nil, fmt.Errorf("--trace: %w", err)
	}
	return &f, nil
}

// save writes the trace of a machine that has stopped, and reports whether it could.
func (f *traceFile) save(machine *host.Machine) bool {
	err := f.Fill(func(w io.Writer) error {
		warnings, err := machine.WriteTrace(w, f.format)
		for _, warning := range warnings {
			fmt.Fprintln(os.Stderr, "backplane:", warning)
		}
		return err
	})
	if err != nil {
		fmt.Fprintln(os.Stderr, "backplane: --trace:", err)
	}
	return err == nil
}
