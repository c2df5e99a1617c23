package crt

import (
	"io/fs"
	"path/filepath"
	"slices"
	"testing"
)

// The warnings are errors here rather than in the build, so that a user's newer
// compiler cannot make the library unbuildable.
func TestLibraryCompilesWithoutWarnings(t *testing.T) {
	kit, err := Prepare()
	if err != nil {
		t.Fatal(err)
	}
	files, _ := fs.Glob(source, "src/*.c*")
	if len(files) == 0 {
		t.Fatal("no source files")
	}
	for _, file := range files {
		args := append(kit.libraryFlags(file), "-Werror", "-c", file, "-o", filepath.Join(t.TempDir(), "out.o"))
		if _, err := kit.run(kit.Compiler, args...); err != nil {
			t.Error(err)
		}
	}
}

func TestAcceptedDropsWhatTheCompilerRefuses(t *testing.T) {
	kit, err := Prepare()
	if err != nil {
		t.Fatal(err)
	}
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
