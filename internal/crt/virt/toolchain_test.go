package virt

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

// The compiler is a script that counts its runs, and that finds picolibc.h in a folder of the test's.
func TestTheToolchainIsAskedOnceAndKnownByAllItsParts(t *testing.T) {
	compiler, err := tools.Compiler.Path()
	if err != nil {
		t.Fatal(err)
	}
	bin, headers := t.TempDir(), t.TempDir()
	script, runs := filepath.Join(bin, tools.Compiler.Command), filepath.Join(bin, "runs")
	write := func(path, text string) {
		if err := os.WriteFile(path, []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	text := fmt.Sprintf("#!/bin/sh\necho >>'%s'\nexec '%s' -I'%s' \"$@\"\n", runs, compiler, headers)
	write(script, text)
	write(filepath.Join(headers, "picolibc.h"), "")
	t.Setenv("PATH", bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
	t.Setenv("BACKPLANE_CACHE", t.TempDir())
	identify := func() (identity string, asked bool) {
		write(runs, "")
		found, err := Find()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := found.compiler.Accepted(targetFlags, "c", []string{"-Wall"}); err != nil {
			t.Fatal(err)
		}
		log, _ := os.ReadFile(runs)
		return found.compiler.Identity, len(log) > 0
	}

	before, _ := identify()
	if again, asked := identify(); asked || again != before {
		t.Errorf("with nothing changed, asked is %v and the identity went from\n%s\nto\n%s", asked, before, again)
	}
	for path, text := range map[string]string{script: text + "# a new release\n", filepath.Join(headers, "stdlib.h"): ""} {
		write(path, text)
		after, asked := identify()
		if !asked || after == before {
			t.Errorf("after a change of %s, asked is %v and the identity is the same: %v", path, asked, after == before)
		}
		before = after
	}
}
