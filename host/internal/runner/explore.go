package runner

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/machine"
)

var errExploreGo = &machine.ConfigError{Field: "Explore", Err: errors.New("is not for Go, whose tasks are not preempted and whose runs a seed does not replay")}

// schedules returns the first seed to try, and how many.
func (r *Runner) schedules(c machine.Config) (first uint64, count int) {
	if r.Explore != 0 && !c.Seeded {
		return 1, r.Explore
	}
	return c.Seed, max(r.Explore, 1)
}

// replay is the shell command that repeats a seeded boot of t.
func (t *Test) replay(c machine.Config) string {
	words := []string{"backplane", "run", "--seed", fmt.Sprint(c.Seed), "--sbcs", fmt.Sprint(c.SBCs)}
	flag := func(name string, wanted bool, values ...string) {
		for _, value := range values {
			if wanted {
				words = append(words, name, value)
			}
		}
	}
	flag("--slice", c.Slice != 0, strings.Replace(c.Slice.String(), "µ", "u", 1))
	flag("--stack", c.Stack != 0, fmt.Sprint(c.Stack))
	flag("--dir", c.Dir != "", c.Dir)
	flag("--env", true, c.Env...)
	flag("-O", t.Compiler.Optimize != "2" && t.Compiler.Optimize != "", t.Compiler.Optimize)
	flag("-I", true, t.Compiler.Include...)
	flag("-D", true, t.Compiler.Define...)
	flag("-l", true, t.Compiler.Libraries...)
	for _, file := range append([]string{t.Path}, t.with...) {
		if strings.HasPrefix(file, "-") {
			file = "." + string(filepath.Separator) + file
		}
		words = append(words, file)
	}
	if len(c.Args) > 1 {
		words = append(append(words, "--"), c.Args[1:]...)
	}
	for i, word := range words {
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
