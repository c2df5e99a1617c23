package crt

import (
	"debug/dwarf"
	"debug/elf"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestLibraryCompilesWithoutWarnings(t *testing.T) {
	kit := prepare(t)
	for archive, files := range kit.archives() {
		if len(files) == 0 {
			t.Fatal("no source files for", archive)
		}
		for _, file := range files {
			if warnings, err := os.ReadFile(filepath.Join(kit.dir, file+warningsSuffix)); !os.IsNotExist(err) {
				t.Errorf("%s: %v\n%s", file, err, warnings)
			}
		}
	}
}

func TestTheBuildKeepsWarnings(t *testing.T) {
	kit := newKit(prepare(t).board, t.TempDir())
	if err := os.WriteFile(filepath.Join(kit.dir, "a.c"), []byte("static int idle;\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := kit.compile([]string{"a.c"}); err != nil {
		t.Fatal(err)
	}
	if warnings, err := os.ReadFile(filepath.Join(kit.dir, "a.c"+warningsSuffix)); !strings.Contains(string(warnings), "-Wunused-variable") {
		t.Errorf("got %q, %v", warnings, err)
	}
}

func TestAcceptedDropsWhatTheCompilerRefuses(t *testing.T) {
	kit := prepare(t)
	flags := []string{"-Wno-unused", "-Wno-such-warning", "-fno-such-thing", "-fno-rtti", "-Wno-error=format", "-Wstrict-prototypes"}
	for language, want := range map[string][]string{
		"c":   {"-Wno-unused", "-Wno-error=format", "-Wstrict-prototypes"},
		"c++": {"-Wno-unused", "-fno-rtti", "-Wno-error=format"},
	} {
		if got, err := kit.Accepted(language, flags...); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v; want %q", language, got, err, want)
		}
	}
}

// A debugger that cannot find a source file takes any that has the same last name.
func TestNoFileOfTheLibrariesHasANameThatAUsersMight(t *testing.T) {
	const text = `
		#include <backplane.h>
		#include <stdio.h>
		#include <stdlib.h>
		#include <string.h>
		volatile long double x;
		int main(int argc, char **argv) { bp_yield(); return printf("%s %Lf", strchr(argv[0], argc), x * strtold(argv[0], 0)); }`
	file, err := elf.Open(buildText(t, prepare(t), text, "-O2"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	info, err := file.DWARF()
	if err != nil {
		t.Fatal(err)
	}
	names := map[string]bool{}
	for units := info.Reader(); ; units.SkipChildren() {
		unit, err := units.Next()
		if err != nil {
			t.Fatal(err)
		} else if unit == nil {
			break
		}
		names[unit.Val(dwarf.AttrName).(string)] = true
		lines, err := info.LineReader(unit)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range lines.Files() {
			if f != nil && filepath.Base(f.Name) != "<built-in>" {
				names[f.Name] = true
			}
		}
	}
	for name := range names {
		_, err := os.Stat(name)
		found, last := filepath.IsAbs(name) && err == nil, filepath.Base(name)
		markedOnce := strings.HasPrefix(last, "backplane-") && strings.Count(name, "backplane-") == 1
		if !found && last != "a.c" && !markedOnce {
			t.Errorf("the image names %s", name)
		}
	}
	if want := "src/backplane-lock.c"; !names[want] {
		t.Errorf("the image does not name %s, but %v", want, names)
	}
}
