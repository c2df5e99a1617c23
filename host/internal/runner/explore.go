package runner

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
)

// schedules returns the first seed to try, and how many.
func (r *Runner) schedules(c machine.Config) (first uint64, count int) {
	if r.Explore != 0 && !c.Seeded {
		return 1, r.Explore
	}
	return c.Seed, max(r.Explore, 1)
}

// replay is the shell command that repeats a seeded boot of t. That is backplane run,
// unless the schedule depends on something that only the runner does.
func (t *Test) replay(c machine.Config, tr *trial, e evidence) string {
	if t.cases || tr.counting != nil || t.hasOwnDevices() || tr.dialogue != nil && tr.dialogue.retried {
		return t.replayAsTest(c, tr)
	}
	line := newCommandLine("run", c.Seed, c.SBCs, t.Settings)
	line.files(t.files()...)
	if len(c.Args) > 1 {
		line = append(append(line, "--"), c.Args[1:]...)
	}
	return line.String() + " < " + shellWord(e.input(tr.input()))
}

// replayAsTest gives only the runner's own flags, since the directives will be read again.
func (t *Test) replayAsTest(c machine.Config, tr *trial) string {
	line := newCommandLine("test", c.Seed, c.SBCs, t.given.Settings)
	if own := t.Machine.Seed; t.Machine.Seeded && own != c.Seed && (!t.given.Machine.Seeded || own != t.given.Machine.Seed) {
		line = append(line, "--explore", fmt.Sprint(c.Seed-own+1)) // a directive's seed overrides the flag
	}
	line.flag("--timeout", t.given.Timeout != DefaultTimeout, duration(t.given.Timeout))
	line.flag("--coverage", tr.counting != nil, os.DevNull)
	if t.cases {
		line.flag("--run", t.given.Run != "", t.given.Run)
		for _, flag := range t.given.GoFlags {
			line = append(line, strings.Replace(flag, "-test.", "--", 1))
		}
	}
	if t.given.Strict {
		line = append(line, "--strict")
	}
	line.files(t.Path)
	return line.String()
}

type commandLine []string

func newCommandLine(command string, seed uint64, sbcs int, s Settings) commandLine {
	line := commandLine{"backplane", command, "--seed", fmt.Sprint(seed), "--sbcs", fmt.Sprint(sbcs)}
	c := s.Machine
	if s.Compiler.Check {
		line = append(line, "--check")
	}
	if s.Compiler.Leaks {
		line = append(line, "--leaks")
	}
	line.flag("--slice", c.Slice != 0, duration(c.Slice))
	line.flag("--stack", c.Stack != 0, fmt.Sprint(c.Stack))
	line.flag("--dir", c.Dir != "", c.Dir)
	line.flag("--disk", c.Disk != "", c.Disk)
	line.flag("--serial", c.SerialFile != "", c.SerialFile)
	line.flag("--serial-input", c.SerialInput != "", c.SerialInput)
	line.flag("--env", true, c.Env...)
	line.flag("-O", s.Compiler.Optimize != "2" && s.Compiler.Optimize != "", s.Compiler.Optimize)
	line.flag("-I", true, s.Compiler.Include...)
	line.flag("-D", true, s.Compiler.Define...)
	line.flag("-l", true, s.Compiler.Libraries...)
	return line
}

func duration(d time.Duration) string { return strings.Replace(d.String(), "µ", "u", 1) }

func (l *commandLine) flag(name string, wanted bool, values ...string) {
	for _, value := range values {
		if wanted {
			*l = append(*l, name, value)
		}
	}
}

func (l *commandLine) files(paths ...string) {
	for _, path := range paths {
		if strings.HasPrefix(path, "-") {
			path = "." + string(filepath.Separator) + path
		}
		*l = append(*l, path)
	}
}

func (l commandLine) String() string {
	words := make([]string, len(l))
	for i, word := range l {
		words[i] = shellWord(word)
	}
	return strings.Join(words, " ")
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
