package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"text/tabwriter"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/probe"
)

const checkedProgram = "checked.cc"

// checkedJobs are the arguments of checkedProgram.
var checkedJobs = []string{"sort", "matrix", "stencil", "trees", "table", "buffer", "sieve", "crowd"}

// runChecked prints what --check costs each job, in time and in the machine's memory.
func runChecked(ctx context.Context, w io.Writer) error {
	var meters [2]meter
	for i := range meters {
		program, err := host.Build(ctx, host.BuildOptions{Check: i == 1, Diagnostics: os.Stderr}, "bench/programs/"+checkedProgram)
		if err != nil {
			return err
		}
		meters[i].programs = map[string]*host.Program{checkedProgram: program}
	}
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, "With --check, on 2 SBCs\tPlain ms\tChecked ms\tRatio\tPlain MiB\tChecked MiB\tRatio")
	for _, job := range checkedJobs {
		var name string
		var times [2][]float64
		var memory [2]float64
		for range rounds {
			for i := range meters {
				measure := probe.Probe{Ended: func(_ *abi.Tables, ram *os.File) { memory[i] = touched(ram) / abi.MiB }}
				output, err := meters[i].boot(ctx, checkedProgram, host.Options{SBCs: 2, Args: []string{job}}, measure)
				if err == nil {
					err = samples(output.String(), func(title string, ns float64) { name, times[i] = title, append(times[i], ns/1e6) })
				}
				if err != nil {
					return fmt.Errorf("%s %s: %w", checkedProgram, job, err)
				}
			}
		}
		plain, checked := median(times[0]), median(times[1])
		fmt.Fprintf(out, "%s\t%8.0f\t%10.0f\t%5.1f\t%9.1f\t%11.1f\t%5.1f\n", name, plain, checked, checked/plain, memory[0], memory[1], memory[1]/memory[0])
	}
	return out.Flush()
}
