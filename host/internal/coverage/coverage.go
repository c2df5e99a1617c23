// Package coverage sums how often the lines of a user's files have run, and reports on that.
// Packages translate and goprogram decide what is counted.
package coverage

import (
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/concurrent-c/backplane/internal/cc"
)

const counterSize = 8

// Size is the number of bytes that the counters of a source take.
func Size(c *cc.Counters) int { return counterSize * len(c.Lines) }

// A Profile is the counts so far. The zero value is ready to use, from several goroutines.
type Profile struct {
	mu      sync.Mutex
	files   map[string]map[int]uint64 // by absolute path and line
	omitted map[Omission]bool
}

// An Omission is a test whose lines are missing from a profile.
type Omission struct {
	Path   string `json:"path"`
	Reason string `json:"reason"`
}

// Add counts one run of a source. It has a copy of the counters, of at least Size bytes, from each
// machine. With none, the lines are known but have not run.
func (p *Profile) Add(c *cc.Counters, copies ...[]byte) {
	// A line with several statements has run as often as the most frequent.
	most := map[string]map[int]uint64{}
	for i, line := range c.Lines {
		var count uint64
		for _, data := range copies {
			count += binary.LittleEndian.Uint64(data[counterSize*i:])
		}
		lines := linesOf(most, line.File)
		lines[line.Number] = max(lines[line.Number], count)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.files == nil {
		p.files = map[string]map[int]uint64{}
	}
	for file, counts := range most {
		if whole, err := filepath.Abs(file); err == nil {
			file = whole
		}
		lines := linesOf(p.files, file)
		for number, count := range counts {
			lines[number] += count
		}
	}
}

func linesOf(files map[string]map[int]uint64, file string) map[int]uint64 {
	if files[file] == nil {
		files[file] = map[int]uint64{}
	}
	return files[file]
}

// Omit notes that a test's lines are missing.
func (p *Profile) Omit(path, reason string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.omitted == nil {
		p.omitted = map[Omission]bool{}
	}
	p.omitted[Omission{path, reason}] = true
}

// WriteLCOV writes the tracefile that lcov and genhtml read.
func (p *Profile) WriteLCOV(w io.Writer) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	var text []byte
	for _, file := range slices.Sorted(maps.Keys(p.files)) {
		lines := p.files[file]
		text = fmt.Appendf(text, "TN:\nSF:%s\n", file)
		for _, number := range slices.Sorted(maps.Keys(lines)) {
			text = fmt.Appendf(text, "DA:%d,%d\n", number, lines[number])
		}
		total := totalOf(lines)
		text = fmt.Appendf(text, "LF:%d\nLH:%d\nend_of_record\n", total.Lines, total.Covered)
	}
	_, err := w.Write(text)
	return err
}
