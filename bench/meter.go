package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/probe"
	"github.com/concurrent-c/backplane/internal/toolchain"
)

// A meter boots the benchmarks and fills the table.
type meter struct {
	table    table
	baseline string // the kernel image that first times the baseline
	programs map[string]*host.Program
	base     float64 // the latest time of the baseline
}

func newMeter(ctx context.Context) (*meter, error) {
	baseline, err := toolchain.Image(ctx, toolchain.Baseline, os.Stderr)
	return &meter{baseline: baseline, programs: map[string]*host.Program{}}, err
}

func (m *meter) build(ctx context.Context, name string) (program *host.Program, err error) {
	if m.programs[name] == nil {
		m.programs[name], err = host.Build(ctx, host.BuildOptions{Diagnostics: os.Stderr}, filepath.Join("bench/programs", name))
	}
	return m.programs[name], err
}

// boot runs a program to its end.
func (m *meter) boot(ctx context.Context, name string, c host.Options, p probe.Probe) (*bytes.Buffer, error) {
	program, err := m.build(ctx, name)
	if err != nil {
		return nil, err
	}
	output := new(bytes.Buffer)
	c.Stdout, c.Stderr = output, os.Stderr
	c.Batch = true
	machine, err := host.Boot(probe.With(ctx, p), program, c)
	if err != nil {
		return nil, err
	}
	defer machine.Close()
	if ending := machine.Wait(ctx); ending.Status() != 0 {
		machine.Explain(os.Stderr)
		return nil, fmt.Errorf("it ended with status %d", ending.Status())
	}
	return output, nil
}

// sample boots a benchmark. The baseline's sample comes first, except from a Go
// program, which has no separate kernel.
func (m *meter) sample(ctx context.Context, name string, sbcs int, counted bool, f func(name string, value float64)) error {
	var first string
	output, err := m.boot(ctx, name, host.Options{SBCs: sbcs}, probe.Probe{Kernel: m.baseline, CountInstructions: counted, Ended: func(tables *abi.Tables, _ *os.File) {
		if log := strings.TrimSpace(tables.Logs[0].String()); log != "" {
			first = log + " " + baseline + "\n"
		}
	}})
	if err != nil {
		return err
	}
	return samples(first+output.String(), f)
}

func (m *meter) time(ctx context.Context, b benchmark) error {
	return m.sample(ctx, b.program, b.sbcs, false, func(name string, value float64) {
		r := m.table.row(name)
		r.values = append(r.values, value)
		if name == baseline {
			m.base = value
		} else if m.base != 0 && !strings.HasSuffix(name, ")") {
			r.ratios = append(r.ratios, value/m.base)
		}
	})
}

// count runs a benchmark on a clock that ticks once for each instruction.
func (m *meter) count(ctx context.Context, b benchmark) error {
	return m.sample(ctx, b.program, 1, true, func(name string, value float64) {
		if r := m.table.find(name); r != nil {
			r.instructions = append(r.instructions, value)
		}
	})
}

func (m *meter) timeGNAT(ctx context.Context) error {
	dir, err := os.MkdirTemp("", "backplane-gnat-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if err := emulatedGNAT.build(ctx, dir); err != nil {
		return err
	}
	output, err := emulatedGNAT.run(ctx, dir)
	if err != nil {
		return err
	}
	return samples(output, m.table.noteGNAT)
}

// timeHost measures what only the host can see: booting, input and output, and memory.
func (m *meter) timeHost(ctx context.Context) error {
	const processes, copied = 10_000, 100e6
	data := make([]byte, copied)
	rand.NewChaCha8([32]byte{}).Read(data)

	var failure error
	run := func(name string, c host.Options) (output *bytes.Buffer, took time.Duration, kib float64) {
		_, err := m.build(ctx, name)
		start := time.Now()
		if err == nil {
			output, err = m.boot(ctx, name, c, probe.Probe{Ended: func(_ *abi.Tables, ram *os.File) { kib = touched(ram) / abi.KiB }})
		}
		failure = errors.Join(failure, err)
		return output, time.Since(start), kib
	}
	_, _, one := run("idle.cc", host.Options{SBCs: 1, Args: []string{"0"}})
	_, boot, four := run("idle.cc", host.Options{SBCs: 4, Args: []string{"0"}})
	_, _, many := run("idle.cc", host.Options{SBCs: 1, Args: []string{fmt.Sprint(processes)}})
	output, took, _ := run("copy.c", host.Options{SBCs: 4, Stdin: bytes.NewReader(data)})
	if failure != nil {
		return failure
	}
	if !bytes.Equal(output.Bytes(), data) {
		return errors.New("copy.c changed its input")
	}
	m.table.note("Boot and exit on 4 SBCs (ms)", boot.Seconds()*1e3)
	m.table.note("Standard input to standard output (MB/s)", copied/1e6/(took-boot).Seconds())
	m.table.note("Memory for each SBC (KiB)", (four-one)/3)
	m.table.note("Memory for each process (KiB)", (many-one)/processes)
	return nil
}

// touched returns how many bytes of the RAM file take up the host's memory.
func touched(ram *os.File) float64 {
	var stat unix.Stat_t
	unix.Fstat(int(ram.Fd()), &stat)
	return float64(stat.Blocks * 512)
}
