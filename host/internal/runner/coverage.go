package runner

import (
	"debug/elf"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/concurrent-c/backplane/host/internal/coverage"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
)

// This file fetches a boot's counters of line coverage. On virt they are read from the
// machines' memory, and on unix from the files that the program maps over them.

var (
	errBuiltCoverage = errors.New("coverage needs a program's source, and this is already built")
	errNodeCoverage  = errors.New("on the unix board, coverage cannot be had from the nodes of --join")
	errLostCoverage  = errors.New("a machine has been lost, and its counts with it")
)

// WhyNoCoverage returns nil if t's lines can be counted.
func (t *Test) WhyNoCoverage() error {
	if !t.isGoSource() && !cc.IsSource(t.Path) && !slices.ContainsFunc(t.with, cc.IsSource) {
		return errBuiltCoverage
	}
	return nil
}

// A counting adds one test's lines to a profile. Without coverage it is nil, and does nothing.
type counting struct {
	cc.Coverage
	profile *coverage.Profile
	test    string
}

func (r *Runner) newCounting(t *Test, board cc.Board) *counting {
	if r.Coverage == nil {
		return nil
	}
	err := t.WhyNoCoverage()
	if err == nil && board == cc.Unix && t.Machine.Network.URL != "" {
		err = errNodeCoverage
	}
	if err != nil {
		r.Coverage.Omit(t.Path, err.Error())
		return nil
	}
	return &counting{profile: r.Coverage, test: t.Path}
}

// addGo takes the counters of a Go program's packages as those of so many sources.
func (c *counting) addGo(program *goprogram.Coverage) {
	for _, counters := range program.Packages {
		source := &cc.Counters{Symbol: counters.Symbol}
		for _, line := range counters.Lines {
			source.Lines = append(source.Lines, cc.Line{File: line.Filename, Number: line.Line})
		}
		c.Sources = append(c.Sources, source)
	}
}

// spans says where each source's counters are. The linker drops an array that no code uses, whose span is then empty.
func (c *counting) spans(image *elf.File) (spans []dualport.Span) {
	if c == nil {
		return nil
	}
	symbols, _ := image.Symbols()
	for _, source := range c.Sources {
		var span dualport.Span
		if i := slices.IndexFunc(symbols, func(s elf.Symbol) bool { return s.Name == source.Symbol }); i >= 0 {
			span = dualport.Span{Addr: abi.Addr(symbols[i].Value), Size: uint64(coverage.Size(source))}
		}
		spans = append(spans, span)
	}
	return spans
}

// fromMemory adds what the spans held on each machine when it stopped. A Go program's hold one copy for each SBC.
func (c *counting) fromMemory(machines ...[][]byte) {
	if c == nil {
		return
	}
	for i, source := range c.Sources {
		var copies [][]byte
		for _, spans := range machines {
			if len(spans) != len(c.Sources) {
				c.profile.Omit(c.test, errLostCoverage.Error())
				continue
			}
			for data, size := spans[i], coverage.Size(source); len(data) >= size; data = data[size:] {
				copies = append(copies, data[:size])
			}
		}
		c.profile.Add(source, copies...)
	}
}

// inFiles has a native program keep its counters in files in dir, which all its machines share. Collect reads those.
func (c *counting) inFiles(config *machine.Config, dir string) (collect func()) {
	if c == nil {
		return func() {}
	}
	prefix := dir + string(filepath.Separator)
	config.Env = append([]string{goprogram.CoverageVariable + "=" + prefix}, config.Env...)
	return func() {
		for _, source := range c.Sources {
			var copies [][]byte
			if data, _ := os.ReadFile(prefix + source.Symbol); len(data) >= coverage.Size(source) {
				copies = append(copies, data)
			}
			c.profile.Add(source, copies...)
		}
	}
}
