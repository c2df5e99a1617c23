package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

const (
	rendezvous       = "Transaction"
	rendezvousTarget = 0.3 // of the baseline
	fiber            = "Boost.Fiber request and reply"
)

var nativeBenchmarks = []benchmark{
	{program: "across.cc", sbcs: 2},
	{program: "newton_loop.cc", sbcs: 2},
	{program: "newton_mult.cc", sbcs: 2},
	{program: "newton_comp.cc", sbcs: 2},
	{program: "newton_select.cc", sbcs: 2},
	{program: "newton_chain.cc", sbcs: 2},
	{program: "waiting.cc", sbcs: 4},
}

// A nativeMeter measures the unix board and its peers, all as plain executables.
type nativeMeter struct {
	table table
	dir   string // holds the executables
}

// runNative prints the section on the unix board.
func runNative(ctx context.Context, w io.Writer) error {
	dir, err := os.MkdirTemp("", "backplane-native-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	m := &nativeMeter{dir: dir}
	if err := m.build(ctx); err != nil {
		return err
	}
	for round := range rounds {
		fmt.Fprintf(os.Stderr, "native round %d of %d\n", round+1, rounds)
		for _, measure := range []func(context.Context) error{m.timeRendezvous, m.timePrograms, m.timeGNAT, m.timeWholeRuns} {
			if err := measure(ctx); err != nil {
				return err
			}
		}
	}
	return m.print(w)
}

func (m *nativeMeter) build(ctx context.Context) error {
	for _, b := range append([]benchmark{{program: "basic.cc"}, {program: "idle.cc"}}, nativeBenchmarks...) {
		options := cc.Options{Board: cc.Unix, Diagnostics: os.Stderr}
		if err := cc.Build(ctx, options, filepath.Join(m.dir, b.program+".out"), []string{filepath.Join("bench/programs", b.program)}); err != nil {
			return fmt.Errorf("%s: %w", b.program, err)
		}
	}
	compiler, err := tools.HostCXX.Path()
	if err != nil {
		return err
	}
	if _, err := tools.Output(exec.CommandContext(ctx, compiler, "-O2", "-DNDEBUG", "-o", filepath.Join(m.dir, "fiber.out"), "bench/native/fiber.cpp", "-lboost_fiber", "-lboost_context")); err != nil {
		return fmt.Errorf("%w\ninstall Debian's libboost-fiber-dev, or run scripts/setup.sh bench", err)
	}
	return nativeGNAT.build(ctx, m.dir)
}

// run runs a program to its end, and adds its samples to the table.
func (m *nativeMeter) run(ctx context.Context, program string, sbcs int, args ...string) error {
	var output bytes.Buffer
	cmd := exec.CommandContext(ctx, filepath.Join(m.dir, program+".out"), args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = []string{fmt.Sprint("BACKPLANE_SBCS=", sbcs)}, &output, os.Stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%s: %w", program, err)
	}
	return samples(output.String(), m.table.note)
}

// timeRendezvous runs those that are compared one straight after the other, since the host's speed drifts.
func (m *nativeMeter) timeRendezvous(ctx context.Context) error {
	for range 5 {
		m.table.note(baseline, channelRoundTrip())
	}
	if err := m.run(ctx, "fiber", 1); err != nil {
		return err
	}
	return m.run(ctx, "basic.cc", 1)
}

// channelRoundTrip times a request and reply between goroutines on one processor, where it is fastest.
func channelRoundTrip() (nanoseconds float64) {
	const trips = 100_000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	request, reply := make(chan int), make(chan int)
	defer close(request)
	go func() {
		for v := range request {
			reply <- v + 1
		}
	}()
	start := time.Now()
	for v := 0; v < trips; v = <-reply {
		request <- v
	}
	return float64(time.Since(start)) / trips
}

func (m *nativeMeter) timePrograms(ctx context.Context) error {
	for _, b := range nativeBenchmarks {
		if err := m.run(ctx, b.program, b.sbcs); err != nil {
			return err
		}
	}
	return nil
}

func (m *nativeMeter) timeGNAT(ctx context.Context) error {
	output, err := nativeGNAT.run(ctx, m.dir)
	if err != nil {
		return err
	}
	return samples(output, m.table.noteGNAT)
}

// timeWholeRuns measures from the start of a process to its end.
func (m *nativeMeter) timeWholeRuns(ctx context.Context) error {
	const processes, starts = 10_000, 9
	idle := func(name string, processes int) error {
		start := time.Now()
		err := m.run(ctx, "idle.cc", 4, fmt.Sprint(processes))
		m.table.note(name, time.Since(start).Seconds()*1e3)
		return err
	}
	for range starts {
		if err := idle("Start and exit on 4 SBCs (ms)", 0); err != nil {
			return err
		}
	}
	return idle("Start, create and call 10,000 processes, and exit (ms)", processes)
}

func (m *nativeMeter) print(w io.Writer) error {
	base := median(m.table.find(baseline).values)
	fmt.Fprintln(w, "Natively, on the unix board")
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, "Operation\t  Median ns\t    GNAT ns\t   Ratio\tto")
	for _, r := range m.table {
		var gnat, ratio, to string
		value, digits := median(r.values), 0
		if len(r.gnat) != 0 {
			gnat = fmt.Sprintf("%.0f", median(r.gnat))
		}
		if other := m.table.find(against[r.name]); other != nil {
			ratio, to = fmt.Sprintf("%.2f", value/median(other.values)), other.name
		} else if strings.HasSuffix(r.name, ")") {
			digits = 2
		} else if value < 10*base { // whole jobs are not to be compared with it
			ratio, to = fmt.Sprintf("%.2f", value/base), "the baseline"
		}
		fmt.Fprintf(out, "%s\t%11.*f\t%11s\t%8s\t%s\n", r.name, digits, value, gnat, ratio, to)
	}
	if err := out.Flush(); err != nil {
		return err
	}
	ratio, verdict := m.table.pairedRatio(rendezvous, baseline), "within"
	if ratio > rendezvousTarget {
		verdict = "OVER"
	}
	_, err := fmt.Fprintf(w, "\nA rendezvous costs %.2f of a Go channel round trip, %s the target of %v. Boost.Fiber takes %.2f.\n",
		ratio, verdict, rendezvousTarget, m.table.pairedRatio(fiber, baseline))
	return err
}
