package runner

import (
	"crypto/rand"
	"debug/elf"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/coverage"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/cc"
)

// This file fetches a boot's counters of line coverage. The other side is each board's coverage.c.

const coverageVariable = "BACKPLANE_COVERAGE"

var (
	errGoCoverage    = errors.New("coverage is for C, Concurrent C and C++, and there is none for Go programs")
	errBuiltCoverage = errors.New("coverage needs a program's source, and this is already built")
	errNodeCoverage  = errors.New("on the unix board, coverage cannot be had from the nodes of --join")
	errLostCoverage  = errors.New("on several machines of the virt board, only a run that exits leaves its counts")
)

// WhyNoCoverage returns nil if t's lines can be counted.
func (t *Test) WhyNoCoverage() error {
	switch {
	case t.Go:
		return errGoCoverage
	case !cc.IsSource(t.Path) && !slices.ContainsFunc(t.with, cc.IsSource):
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

// fromMemory reads the counters of a machine that has stopped.
func (c *counting) fromMemory(memory *dualport.Memory, image *elf.File) {
	if c == nil {
		return
	}
	symbols, _ := image.Symbols()
	for _, source := range c.Sources {
		var copies [][]byte // the linker drops an array that no code uses
		if i := slices.IndexFunc(symbols, func(s elf.Symbol) bool { return s.Name == source.Symbol }); i >= 0 {
			if data, ok := memory.Bytes(abi.Addr(symbols[i].Value), uint64(coverage.Size(source))); ok {
				copies = append(copies, data)
			}
		}
		c.profile.Add(source, copies...)
	}
}

// inFiles has the program leave its counters in files in dir, and collect reads and removes those.
// On the unix board all machines share one set. On virt each that was used writes its own, and dir must be the program's.
func (c *counting) inFiles(config *machine.Config, board cc.Board, dir string) (collect func()) {
	if c == nil {
		return func() {}
	}
	prefix := "." + rand.Text()
	given := prefix
	if board == cc.Unix {
		given = filepath.Join(dir, prefix)
	}
	config.Env = append([]string{coverageVariable + "=" + given}, config.Env...)
	return func() {
		entries, _ := os.ReadDir(dir)
		for _, source := range c.Sources {
			var copies [][]byte
			for _, entry := range entries {
				if path := filepath.Join(dir, entry.Name()); strings.HasPrefix(entry.Name(), prefix+source.Symbol+".") {
					if data, _ := os.ReadFile(path); len(data) >= coverage.Size(source) {
						copies = append(copies, data)
					}
					os.Remove(path)
				}
			}
			if c.profile.Add(source, copies...); len(copies) == 0 && board == cc.Virt {
				c.profile.Omit(c.test, errLostCoverage.Error())
			}
		}
	}
}
