package runner

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/cc"
)

// partsFolder holds files that tests are built with.
const partsFolder = "parts"

const expectedSuffix = ".expected"

// A shell's wildcard brings these along with the tests.
var companions = []string{expectedSuffix, ".stdin", ".input", ".h", ".hpp"}

type finder struct {
	Defaults
	tests []*Test
	named map[string]bool // by absolute path: whether a test was asked for by name
}

// Find returns the tests that paths name or hold. What is wrong with one test
// is no error here, but becomes its result.
func Find(paths []string, d Defaults) ([]*Test, error) {
	f := &finder{Defaults: d, named: map[string]bool{}}
	for _, path := range paths {
		if f.addImportPath(path) {
			continue
		}
		if path == "..." || strings.HasSuffix(path, "/...") { // a folder is always searched to the bottom
			path = filepath.Dir(path)
		}
		info, err := os.Stat(path)
		switch path = filepath.Clean(path); {
		case err != nil:
			err = fmt.Errorf("%s: %w", path, errors.Unwrap(err))
		case info.IsDir():
			err = f.walk(path, true)
		case strings.HasSuffix(path, goTestSuffix):
			f.addPackage(filepath.Dir(path))
		case !slices.Contains(companions, filepath.Ext(path)):
			f.add(path, true)
		}
		if err != nil {
			return nil, err
		}
	}
	parts := map[string]bool{}
	for _, t := range f.tests {
		for _, file := range t.with {
			parts[absolute(file)] = true
		}
	}
	return slices.DeleteFunc(f.tests, func(t *Test) bool {
		return parts[absolute(t.Path)] && !f.named[absolute(t.Path)] && len(t.with) == 0
	}), nil
}

func (f *finder) walk(dir string, withGo bool) error {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		switch name := entry.Name(); {
		case err != nil, strings.HasPrefix(name, "."):
		case entry.IsDir() && name != partsFolder:
			err = f.walk(filepath.Join(dir, name), withGo && !hiddenFromGo(name))
		case withGo && strings.HasSuffix(name, goTestSuffix) && !hiddenFromGo(name):
			f.addPackage(dir)
		case withGo && name == goMain && exists(filepath.Join(dir, name)+expectedSuffix):
			f.add(filepath.Join(dir, name), false)
		case !entry.IsDir() && cc.IsProgram(name):
			f.add(filepath.Join(dir, name), false)
		}
	}
	return err
}

func (f *finder) add(path string, named bool) {
	before, found := f.named[absolute(path)]
	if f.named[absolute(path)] = before || named; !found {
		f.tests = append(f.tests, programTest(path, f.Defaults))
	}
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

// programTest is the kind of test that is a source file, an image or an executable.
func programTest(path string, d Defaults) *Test {
	t := &Test{Path: path, Go: filepath.Ext(path) == ".go" || machine.IsGoImage(path), Settings: d.Settings, given: d, boards: d.Boards, sbcs: d.SBCs}
	t.Machine.Args = []string{filepath.Base(path)}
	if board, built := machine.BoardOf([]string{path}); built {
		t.only = &board
	}
	if cc.IsSource(path) || t.isGoSource() {
		t.err = t.readDirectives(d)
	}
	if t.err == nil {
		t.err = errors.Join(t.readInput(), t.readExpected(d.Strict))
	}
	t.silent = d.Strict && len(t.stderr) == 0
	return t
}

// companion reads the file beside t that has a suffix added to its name, if there is one.
func (t *Test) companion(suffix string) (text string, found bool, err error) {
	path := t.Path + suffix
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		// With prog.expected for prog.cc, the test would pass unchecked.
		if near := strings.TrimSuffix(t.Path, filepath.Ext(t.Path)); !exists(near) && exists(near+suffix) {
			return "", false, fmt.Errorf("%s must be named %s", near+suffix, filepath.Base(path))
		}
		return "", false, nil
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return "", false, fmt.Errorf("%s is not a regular file", path)
	}
	data, err := os.ReadFile(path)
	return string(data), err == nil, err
}

func exists(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func (t *Test) readInput() error {
	for _, suffix := range []string{".stdin", ".input"} {
		switch text, found, err := t.companion(suffix); {
		case err != nil:
			return err
		case found && t.stdin != "":
			return fmt.Errorf("%s is a second source of standard input", t.Path+suffix)
		case found:
			t.stdin = text
		}
	}
	return nil
}

func (t *Test) readExpected(strict bool) error {
	text, found, err := t.companion(expectedSuffix)
	if found {
		t.stdout, t.stdoutSource = &text, t.Path+expectedSuffix
	} else if strict {
		t.stdout, t.stdoutSource = &text, "the silence that --strict expects"
	}
	return err
}
