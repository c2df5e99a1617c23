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

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/host"
	"github.com/concurrent-c/backplane/internal/host/dualport"
	"github.com/concurrent-c/backplane/internal/host/load"
	"github.com/concurrent-c/backplane/internal/toolchain"
)

// A meter boots the benchmarks and fills the table.
type meter struct {
	table            table
	kernel, baseline string // the ordinary image, and the one that first times the baseline
	programs         map[string]*load.Program
	base             float64 // the latest time of the baseline
}

func newMeter(ctx context.Context) (*meter, error) {
	kernel, kernelErr := toolchain.Image(ctx, toolchain.Kernel, os.Stderr)
	baseline, baselineErr := toolchain.Image(ctx, toolchain.Baseline, os.Stderr)
	return &meter{kernel: kernel, baseline: baseline, programs: map[string]*load.Program{}}, errors.Join(kernelErr, baselineErr)
}

func (m *meter) build(ctx context.Context, name string) (program *load.Program, err error) {
	if m.programs[name] == nil {
		m.programs[name], err = host.Build(ctx, cc.Options{Diagnostics: os.Stderr}, []string{filepath.Join("bench/programs", name)})
	}
	return m.programs[name], err
}

// boot runs a program to its end, and lets inspect see the memory that it leaves.
func (m *meter) boot(ctx context.Context, name string, c host.Config, inspect func(*dualport.Memory)) (output *bytes.Buffer, err error) {
	if c.Program, err = m.build(ctx, name); err != nil {
		return nil, err
	}
	output = new(bytes.Buffer)
	c.Args, c.Stdout, c.Stderr = append([]string{name}, c.Args...), output, os.Stderr
	machine, err := host.Boot(c)
	if err != nil {
		return nil, err
	}
	defer machine.Close()
	if ending := machine.Wait(ctx); ending.Status() != 0 {
		machine.Explain(os.Stderr, ending)
		return nil, fmt.Errorf("it ended with status %d", ending.Status())
	}
	inspect(machine.Memory)
	return output, nil
}

// sample boots a benchmark. The baseline's sample comes first, except from a Go
// program, which has no separate kernel.
func (m *meter) sample(ctx context.Context, name string, c host.Config, f func(name string, value float64)) error {
	var first string
	c.Kernel = m.baseline
	output, err := m.boot(ctx, name, c, func(mem *dualport.Memory) {
		if log := strings.TrimSpace(mem.Tables().Logs[0].String()); log != "" {
			first = log + " " + baseline + "\n"
		}
	})
	if err != nil {
		return err
	}
	return samples(first+output.String(), f)
}

func (m *meter) time(ctx context.Context, b benchmark) error {
	return m.sample(ctx, b.program, host.Config{SBCs: b.sbcs}, func(name string, value float64) {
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
	return m.sample(ctx, b.program, host.Config{SBCs: 1, Counted: true}, func(name string, value float64) {
		if r := m.table.find(name); r != nil {
			r.instructions = append(r.instructions, value)
		}
	})
}

func (m *meter) note(name string, value float64) {
	r := m.table.row(name)
	r.values = append(r.values, value)
}

func (m *meter) timeGNAT(ctx context.Context) error {
	output, err := runGNAT(ctx)
	if err != nil {
		return err
	}
	return samples(output, func(name string, value float64) {
		if r := m.table.find(name); r != nil {
			r.gnat = append(r.gnat, value)
		}
	})
}

// timeHost measures what only the host can see: booting, input and output, and memory.
func (m *meter) timeHost(ctx context.Context) error {
	const processes, copied = 10_000, 100e6
	data := make([]byte, copied)
	rand.NewChaCha8([32]byte{}).Read(data)

	var failure error
	run := func(name string, c host.Config) (output *bytes.Buffer, took time.Duration, kib float64) {
		_, err := m.build(ctx, name)
		start := time.Now()
		if c.Kernel = m.kernel; err == nil {
			output, err = m.boot(ctx, name, c, func(mem *dualport.Memory) { kib = touched(mem) / abi.KiB })
		}
		failure = errors.Join(failure, err)
		return output, time.Since(start), kib
	}
	_, _, one := run("idle.cc", host.Config{SBCs: 1, Args: []string{"0"}})
	_, boot, four := run("idle.cc", host.Config{SBCs: 4, Args: []string{"0"}})
	_, _, many := run("idle.cc", host.Config{SBCs: 1, Args: []string{fmt.Sprint(processes)}})
	output, took, _ := run("copy.c", host.Config{SBCs: 4, Stdin: bytes.NewReader(data)})
	if failure != nil {
		return failure
	}
	if !bytes.Equal(output.Bytes(), data) {
		return errors.New("copy.c changed its input")
	}
	m.note("Boot and exit on 4 SBCs (ms)", boot.Seconds()*1e3)
	m.note("Standard input to standard output (MB/s)", copied/1e6/(took-boot).Seconds())
	m.note("Memory for each SBC (KiB)", (four-one)/3)
	m.note("Memory for each process (KiB)", (many-one)/processes)
	return nil
}

// touched returns how many bytes of the RAM file take up the host's memory.
func touched(mem *dualport.Memory) float64 {
	var stat unix.Stat_t
	unix.Fstat(int(mem.File.Fd()), &stat)
	return float64(stat.Blocks * 512)
}
