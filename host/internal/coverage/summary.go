package coverage

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// maxRanges bounds the runs of missed lines that a file's row names.
const maxRanges = 8

// A Total is how many lines have code, and how many of those have run.
type Total struct {
	Lines   int `json:"lines"`
	Covered int `json:"covered"`
}

// A Summary has the totals of a Profile.
type Summary struct {
	Total
	Files   []File     `json:"files"`
	Omitted []Omission `json:"omitted,omitempty"`
}

// A File is one row of a Summary.
type File struct {
	Path string `json:"path"` // from the current folder, if it lies beneath that
	Total

	missed []string
}

func totalOf(lines map[int]uint64) Total {
	total := Total{Lines: len(lines)}
	for _, count := range lines {
		if count != 0 {
			total.Covered++
		}
	}
	return total
}

// Summary returns the totals so far.
func (p *Profile) Summary() *Summary {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := &Summary{Files: []File{}}
	here, _ := os.Getwd()
	for _, path := range slices.Sorted(maps.Keys(p.files)) {
		file := File{Path: path, Total: totalOf(p.files[path]), missed: missedRanges(p.files[path])}
		if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) {
			file.Path = relative
		}
		s.Files, s.Lines, s.Covered = append(s.Files, file), s.Lines+file.Lines, s.Covered+file.Covered
	}
	s.Omitted = slices.SortedFunc(maps.Keys(p.omitted), func(a, b Omission) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Reason, b.Reason))
	})
	return s
}

// missedRanges names the runs of lines that have not run, such as "7-12". Lines without code do not break a run.
func missedRanges(lines map[int]uint64) (ranges []string) {
	first := -1
	for _, number := range slices.Sorted(maps.Keys(lines)) {
		switch {
		case lines[number] != 0:
			first = -1
		case first < 0:
			first, ranges = number, append(ranges, fmt.Sprint(number))
		default:
			ranges[len(ranges)-1] = fmt.Sprintf("%d-%d", first, number)
		}
	}
	if len(ranges) > maxRanges {
		ranges = append(ranges[:maxRanges], "...")
	}
	return ranges
}

// percent rounds down, so that 100% means every line.
func (t Total) percent() string {
	tenths := 1000 * t.Covered / max(t.Lines, 1)
	return fmt.Sprintf("%d.%d%%", tenths/10, tenths%10)
}

// Text returns the summary line by line.
func (s *Summary) Text() []string {
	lines := []string{fmt.Sprintf("coverage: %s, %d of %d lines", s.percent(), s.Covered, s.Lines)}
	width := len(fmt.Sprint(s.Lines))
	for _, f := range s.Files {
		row := fmt.Sprintf("  %6s  %*d of %*d  %s", f.percent(), width, f.Covered, width, f.Lines, f.Path)
		if f.missed != nil {
			row += "  not run: " + strings.Join(f.missed, ", ")
		}
		lines = append(lines, row)
	}
	for _, o := range s.Omitted {
		lines = append(lines, fmt.Sprintf("  not counted: %s: %s", o.Path, o.Reason))
	}
	return lines
}
