package runner

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/expect"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/cc"
)

// A reader applies one file's directives to its test.
type reader struct {
	*Test
	defaults Defaults
	seen     map[string]bool
	place    string // the file and line of the directive
}

var directives = map[string]struct {
	apply func(r reader, value string) error
	once  bool
}{
	"args":     {apply: reader.args},
	"board":    {apply: reader.onlyBoard, once: true},
	"disk":     {apply: reader.scratchDisk, once: true},
	"env":      {apply: reader.env},
	"expect":   {apply: reader.expecting},
	"flags":    {apply: reader.flags},
	"machines": {apply: reader.machineCounts, once: true},
	"sbcs":     {apply: reader.counts, once: true},
	"send":     {apply: reader.sending},
	"serial":   {apply: reader.serialStep},
	"skip":     {apply: reader.skipping, once: true},
	"status":   {apply: reader.exitStatus, once: true},
	"stderr":   {apply: reader.pattern},
	"stdin":    {apply: reader.input},
	"timeout":  {apply: reader.timeLimit, once: true},
	"with":     {apply: reader.files},
}

var (
	// Literals are matched too, so that what looks like a comment in one is passed over.
	commentOrLiteral = regexp.MustCompile(`(?s)//[^\n]*|/\*.*?\*/|\b\d(?:'?\w)*|\bR"\(.*?\)"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'`)
	directiveLine    = regexp.MustCompile(`(?i)^(.*?)\b(backplane[\s\pZ]*:|backplane[\s\pZ])[\s\pZ]*([^\s\pZ]*)[\s\pZ]*(.*)$`) // \pZ has the no-break spaces
	word             = regexp.MustCompile(`"(?:\\.|[^"\\])*"|\S+`)
)

// commentLines yields each line of each comment, with its number and without its decoration.
func commentLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
		number, counted := 1, 0
		for _, at := range commentOrLiteral.FindAllStringIndex(text, -1) {
			number, counted = number+strings.Count(text[counted:at[0]], "\n"), at[0]
			comment := text[at[0]:at[1]]
			if strings.HasPrefix(comment, "/*") {
				comment = strings.TrimSuffix(comment, "*/")
			} else if comment[0] != '/' {
				continue
			}
			for i, line := range strings.Split(comment, "\n") {
				if !yield(number+i, strings.TrimSpace(strings.TrimLeft(line, "/* \t"))) {
					return
				}
			}
		}
	}
}

func (t *Test) readDirectives(d Defaults) error {
	text, err := cc.ReadSource(t.Path)
	if err != nil {
		return err
	}
	r := reader{Test: t, defaults: d, seen: map[string]bool{}}
	var errs []error
	for number, line := range commentLines(string(text)) {
		r.place = fmt.Sprintf("%s:%d", t.Path, number)
		if err := r.line(line); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", r.place, err))
		}
	}
	return errors.Join(append(errs, t.settleDevices())...)
}

// line tells a directive, and a slip in one, from prose that mentions Backplane.
func (r reader) line(line string) error {
	m := directiveLine.FindStringSubmatch(line)
	if m == nil {
		return nil
	}
	first, mark, name, value := m[1] == "", m[2], m[3], m[4]
	directive, known := directives[name]
	switch colon := strings.HasSuffix(mark, ":"); {
	case !known && first && mark == "backplane:":
		return fmt.Errorf("%q is no directive; there are %s", name, strings.Join(slices.Sorted(maps.Keys(directives)), ", "))
	case known && first && mark == "backplane " && !mayBeProse(name, value):
		return fmt.Errorf("a colon is missing: write \"backplane: %s\"", name)
	case !known || !colon, mark[0] == 'B' && name != "board" && name != "machines" && mayBeProse(name, value):
		return nil
	case value == "":
		return fmt.Errorf("%s needs a value", name)
	case directive.once && r.seen[name]:
		return fmt.Errorf("%s is given twice", name)
	}
	r.seen[name] = true
	if err := directive.apply(r, value); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// mayBeProse reports whether a comment that begins with "backplane" and a directive's name may be a sentence.
func mayBeProse(name, value string) bool {
	switch name {
	case "board":
		return value != "virt" && value != "unix"
	case "machines":
		return strings.Trim(value, "0123456789, ") != ""
	case "disk":
		return !diskSize.MatchString(value) && (strings.Contains(value, " ") || filepath.Ext(value) == "")
	case "serial":
		return !strings.HasPrefix(value, "send ") && !strings.HasPrefix(value, "expect ")
	case "send":
		return !strings.HasPrefix(value, `"`)
	}
	return false
}

func unquote(text string) (string, error) {
	plain, err := strconv.Unquote(text)
	if err != nil {
		return "", fmt.Errorf(`%s is not a string in double quotes, such as "one\ntwo\n"`, text)
	}
	return plain, nil
}

// words splits at spaces, except within a word in double quotes.
func words(value string) (list []string, err error) {
	list = word.FindAllString(value, -1)
	for i := 0; i < len(list) && err == nil; i++ {
		if list[i][0] == '"' {
			list[i], err = unquote(list[i])
		}
	}
	return list, err
}

// beside resolves a path that the test's own file gives.
func (r reader) beside(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(r.Path), path)
}

func (r reader) args(value string) error {
	list, err := words(value)
	r.Machine.Args = append(r.Machine.Args, list...)
	return err
}

func (r reader) onlyBoard(value string) error {
	var board cc.Board
	if board.Set(value) != nil {
		return fmt.Errorf("give virt or unix, not %q", value)
	}
	r.only = &board
	return nil
}

func (r reader) env(value string) error {
	list, err := words(value)
	for _, entry := range list {
		if strings.Contains(entry, "=") {
			r.Machine.Env = append(r.Machine.Env, entry)
		} else if inherited, set := os.LookupEnv(entry); set {
			r.Machine.Env = append(r.Machine.Env, entry+"="+inherited)
		}
	}
	return err
}

func (r reader) flags(value string) error {
	list, err := words(value)
	if err != nil {
		return err
	}
	// The lists grow, and the paths are the file's own.
	s := r.Settings
	s.Compiler.Include, s.Compiler.Define, s.Compiler.Libraries = nil, nil, nil
	s.tieToOneMachine()
	paths := func(c *machine.Config) []*string { return []*string{&c.Dir, &c.Disk, &c.SerialFile, &c.SerialInput} }
	for _, path := range paths(&s.Machine) {
		*path = ""
	}
	if err := r.defaults.ParseFlags(&s, list); err != nil {
		return err
	}
	if s.Machine.IsDistributed() {
		return errors.New("--machines and --join are for the whole run; for one test, use the directive machines")
	}
	for i, dir := range s.Compiler.Include {
		s.Compiler.Include[i] = r.beside(dir)
	}
	s.Compiler.Include = slices.Concat(s.Compiler.Include, r.Compiler.Include)
	s.Compiler.Define = slices.Concat(r.Compiler.Define, s.Compiler.Define)
	s.Compiler.Libraries = slices.Concat(r.Compiler.Libraries, s.Compiler.Libraries)
	for i, path := range paths(&s.Machine) {
		if *path == "" {
			*path = *paths(&r.Machine)[i]
		} else {
			*path = r.beside(*path)
		}
	}
	if !s.Machine.Seeded && !s.Machine.HasDevices() || !r.Machine.IsDistributed() { // those outweigh --machines and --join
		s.Machine.Machines, s.Machine.Network = r.Machine.Machines, r.Machine.Network
	}
	r.Settings = s
	return nil
}

func (r reader) counts(value string) error {
	counts, err := ParseSBCs(value)
	if err == nil {
		r.sbcs = counts
	}
	return err
}

func (r reader) machineCounts(value string) (err error) {
	r.machines, err = parseCounts(value, "machines", abi.MaxMachines)
	return err
}

func (r reader) skipping(reason string) error {
	r.skip = reason
	return nil
}

func (r reader) exitStatus(value string) error {
	status, err := strconv.ParseUint(value, 10, 8)
	if err != nil {
		return fmt.Errorf("give a number from 0 to 255, not %q", value)
	}
	r.status = int(status)
	return nil
}

func (r reader) pattern(value string) error {
	pattern, err := expect.Compile(value)
	r.stderr = append(r.stderr, pattern)
	return err
}

// byLine is the flag by which expect.Compile makes ^ and $ match at each line.
const byLine = "(?m)"

func (r reader) input(value string) error {
	text, err := unquote(value)
	r.stdin += text
	return err
}

func (r reader) sending(value string) error {
	text, err := unquote(value)
	r.steps = append(r.steps, step{place: r.place, send: text})
	return err
}

func (r reader) expecting(value string) error {
	pattern, err := expect.Compile(value)
	r.steps = append(r.steps, step{place: r.place, expect: pattern})
	return err
}

func (r reader) timeLimit(value string) (err error) {
	if r.Timeout, err = time.ParseDuration(value); err != nil || r.Timeout <= 0 {
		return fmt.Errorf("give a time such as 10s or 500ms, not %q", value)
	}
	return nil
}

func (r reader) files(value string) error {
	list, err := words(value)
	for _, file := range list {
		r.with = append(r.with, r.beside(file))
	}
	return err
}
