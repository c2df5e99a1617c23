package goprogram

import (
	"encoding/json"
	"fmt"
	"go/token"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// CoverageVariable tells a program of the unix board where to keep its counters.
// Its value and the Symbol of an array make the path of that array's file.
const CoverageVariable = "BACKPLANE_COVERAGE"

// Coverage describes the counters of a program that was built to count the lines that it runs.
type Coverage struct{ Packages []*Counters }

// Counters are those of one package. Each is 64 bits wide, and each SBC has its own.
type Counters struct {
	Symbol string           // of their array
	Lines  []token.Position // what each stands for
}

// countersFile is added to each package that is counted. Its name sorts first, so that the
// counters exist before the initializer of any of the package's own variables runs.
const (
	countersFile = "0000_backplane.go"
	countersName = "backplane_counters"
)

// These declare the counters, given the package's name, their symbol and their number.
const (
	// On the SBCs the host finds them by their symbol, in each local memory.
	countersInMemory = `package %[1]s

import (
	backplane_atomic "sync/atomic"
	_ "unsafe"
)

//go:linkname ` + countersName + ` %[2]s
var ` + countersName + ` [%[3]d]backplane_atomic.Uint64
`

	// On the hosted board they are a shared mapping of a file, which outlasts any end of the process.
	countersInFile = `package %[1]s

import (
	backplane_atomic "sync/atomic"
	backplane_syscall "syscall"
	backplane_unsafe "unsafe"
)

var ` + countersName + ` = func() *[%[3]d]backplane_atomic.Uint64 {
	prefix, set := backplane_syscall.Getenv("` + CoverageVariable + `")
	if !set { // the program has started itself again, with another environment
		return &[%[3]d]backplane_atomic.Uint64{}
	}
	check := func(err error) {
		if err != nil {
			panic("backplane: the counters of coverage cannot be kept in a file: " + err.Error())
		}
	}
	fd, err := backplane_syscall.Open(prefix+%[2]q, backplane_syscall.O_RDWR|backplane_syscall.O_CREAT, 0600)
	check(err)
	defer backplane_syscall.Close(fd)
	check(backplane_syscall.Ftruncate(fd, 8*%[3]d))
	data, err := backplane_syscall.Mmap(fd, 0, 8*%[3]d, backplane_syscall.PROT_READ|backplane_syscall.PROT_WRITE, backplane_syscall.MAP_SHARED)
	check(err)
	return (*[%[3]d]backplane_atomic.Uint64)(backplane_unsafe.Pointer(&data[0]))
}()
`
)

// A listedPackage is what go list says of a package.
type listedPackage struct {
	Dir, Name         string
	GoFiles, CgoFiles []string
	DepOnly           bool // it is not the one that was named
	Module            struct {
		Path string
		Main bool // it is the user's, and no dependency
	}
}

func (p *listedPackage) isCounted() bool {
	return !p.DepOnly || p.Module.Main && p.Module.Path != toolchain.Module
}

// sources leaves out the tests, and the main that go test writes, which alone has an absolute path.
func (p *listedPackage) sources() []string {
	return slices.DeleteFunc(slices.Concat(p.GoFiles, p.CgoFiles), func(name string) bool {
		return strings.HasSuffix(name, "_test.go") || filepath.IsAbs(name)
	})
}

// countedPackages runs go list, and returns the program's packages that have lines to count.
func countedPackages(list *exec.Cmd) (packages []*listedPackage, err error) {
	text, err := tools.Output(list)
	if err != nil {
		return nil, err
	}
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		p := new(listedPackage)
		if err := decoder.Decode(p); err != nil {
			return nil, err
		}
		// A package is listed again if it is compiled again for a test.
		known := slices.ContainsFunc(packages, func(other *listedPackage) bool { return other.Dir == p.Dir })
		if p.isCounted() && !known && len(p.sources()) != 0 {
			packages = append(packages, p)
		}
	}
	return packages, nil
}

// withCounters returns a job that builds the same program with counters, and describes those.
func (j job) withCounters() (job, *Coverage, error) {
	cmd, err := j.command("list", "-e", "-deps", fmt.Sprint("-test=", j.Test), "-json=Dir,Name,GoFiles,CgoFiles,DepOnly,Module")
	if err != nil {
		return j, nil, err
	}
	packages, err := countedPackages(cmd)
	if err != nil {
		return j, nil, err
	}
	coverage, overlay := new(Coverage), map[string]string{}
	for i, p := range packages {
		c := &Counters{Symbol: fmt.Sprint("backplane.counters", i)}
		for _, name := range p.sources() {
			path := filepath.Join(p.Dir, name)
			if _, added := j.overlay[path]; added {
				continue
			}
			source, err := os.ReadFile(path)
			if err == nil {
				overlay[path], err = c.instrument(path, source)
			}
			if err != nil {
				return j, nil, err
			}
		}
		if len(c.Lines) == 0 {
			continue
		}
		coverage.Packages = append(coverage.Packages, c)
		overlay[filepath.Join(p.Dir, countersFile)] = fmt.Sprintf(j.counters, p.Name, c.Symbol, len(c.Lines))
		if !p.DepOnly && j.targets[0] != "." {
			j.targets = slices.Concat([]string{countersFile}, j.targets)
		}
	}
	maps.Copy(overlay, j.overlay)
	j.overlay = overlay
	return j, coverage, nil
}
