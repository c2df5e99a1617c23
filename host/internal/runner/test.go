// Package runner is hardware-in-the-loop testing: it finds programs, boots each
// in every variant that is asked for, and judges what they do.
//
// A kind of test is a function that makes a Test from a path; see find.go. A
// way of running one is a field of Variant, and a board is a kind of program.
package runner

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/cc"
)

// DefaultTimeout limits each boot of a test that does not say otherwise.
const DefaultTimeout = time.Minute

// Settings are what the flags of backplane run can set.
type Settings struct {
	Machine  machine.Config // an empty Dir asks for a scratch folder
	Compiler machine.BuildOptions
	Timeout  time.Duration
}

// tieToOneMachine undoes --machines and --join.
func (s *Settings) tieToOneMachine() {
	s.Machine.Machines, s.Machine.Network = 0, machine.Config{}.Network
}

// Defaults hold for every test, until its directives say otherwise.
type Defaults struct {
	Settings
	Boards []cc.Board // if none, each test runs on its own, which is virt unless it says otherwise
	SBCs   []int
	Run    string // chooses among a Go package's tests; see Test.Matches for the others
	Strict bool   // output that is not expected is a failure
	// GoFlags are more arguments for a Go package's tests.
	GoFlags []string
	// ParseFlags reads the words of a flags directive into s.
	ParseFlags func(s *Settings, words []string) error
}

// Test is a program, what it is given, and what is expected of it.
type Test struct {
	Path string
	Go   bool // its image holds a kernel
	Settings

	given    Defaults   // before the directives
	err      error      // why it cannot be run
	skip     string     // why it should not be
	boards   []cc.Board // those that were asked for
	only     *cc.Board  // the board that it is about, if any
	sbcs     []int
	machines []int    // if none, Machine.Machines
	with     []string // the other files of the program
	stdin    string
	disk     *scratchDisk
	steps    []step // of its dialogue
	cases    bool   // it prints the results of Go tests

	status       int
	stdout       *string // nil if anything will do
	stdoutSource string
	stderr       []*regexp.Regexp
	silent       bool // standard error must be empty
}

// Matches reports whether a pattern for the names of tests chooses t. A program's
// name is its file's, or a Go program's its folder's. A Go package chooses among its own tests.
func (t *Test) Matches(pattern *regexp.Regexp) bool {
	name := filepath.Base(t.Path)
	if name == goMain {
		name = filepath.Base(filepath.Dir(absolute(t.Path)))
	}
	return t.cases || pattern.MatchString(name)
}

// A Variant is one way of booting a test's program.
type Variant struct {
	Board    string `json:"board,omitempty"` // empty for virt, unless that was asked for by name
	SBCs     int    `json:"sbcs"`
	Machines int    `json:"machines,omitempty"` // 0 unless a number was asked for

	board cc.Board
}

func (v Variant) String() string {
	text := fmt.Sprint("sbcs=", v.SBCs)
	if v.Machines != 0 {
		text = fmt.Sprintf("machines=%d %s", v.Machines, text)
	}
	if v.Board != "" {
		text = fmt.Sprintf("board=%s %s", v.Board, text)
	}
	return text
}

func (v Variant) apply(c *machine.Config) { c.SBCs, c.Machines = v.SBCs, v.Machines }

// chooseBoards returns the boards to run t on. If it is about none of those
// that were asked for, it returns them all the same, and why they are skipped.
func (t *Test) chooseBoards() (boards []cc.Board, skip string) {
	switch {
	case t.only == nil && len(t.boards) == 0:
		return []cc.Board{cc.Virt}, ""
	case t.only == nil:
		return t.boards, ""
	case len(t.boards) == 0 || slices.Contains(t.boards, *t.only):
		return []cc.Board{*t.only}, ""
	}
	return t.boards, fmt.Sprintf("it is only for the %v board", t.only)
}

// whyUnchecked says why t is skipped if it is to be checked and, by its own nature, cannot be.
func (t *Test) whyUnchecked() string {
	switch {
	case !t.Compiler.Check:
		return ""
	case t.Go:
		return "--check is not for Go"
	case t.only != nil && *t.only == cc.Unix:
		return "it is for the unix board, and --check is for virt"
	case slices.ContainsFunc(t.machines, func(n int) bool { return n > 1 }):
		return "it is for several machines, and --check is for one"
	}
	return ""
}

// NeedsKernel reports whether t is to be booted on the virt board's kernel.
func (t *Test) NeedsKernel() bool {
	boards, skip := t.chooseBoards()
	return !t.Go && skip == "" && slices.Contains(boards, cc.Virt)
}

// Variants lists the boots that t asks for.
func (t *Test) Variants() (variants []Variant) {
	boards, _ := t.chooseBoards()
	machines := t.machines
	if machines == nil {
		machines = []int{t.Machine.Machines}
	}
	for _, board := range boards {
		v, counts := Variant{board: board}, t.sbcs
		if len(t.boards) != 0 || board != cc.Virt {
			v.Board = board.String()
		}
		if t.Go && board == cc.Unix {
			counts = []int{1} // all that the hosted board has
		}
		for _, v.Machines = range machines {
			for _, v.SBCs = range counts {
				variants = append(variants, v)
			}
		}
	}
	return variants
}

// ParseSBCs reads a list of counts, such as "1,2,4".
func ParseSBCs(list string) ([]int, error) { return parseCounts(list, "SBCs", abi.MaxSBCs) }

func parseCounts(list, of string, most int) (counts []int, err error) {
	for word := range strings.SplitSeq(list, ",") {
		n, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil || n < 1 || n > most {
			return nil, fmt.Errorf("give numbers of %s from 1 to %d, such as 1,2,4, not %q", of, most, list)
		}
		if !slices.Contains(counts, n) {
			counts = append(counts, n)
		}
	}
	return counts, nil
}
