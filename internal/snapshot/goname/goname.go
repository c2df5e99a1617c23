// Package goname says how Go's functions are shown, on either board.
package goname

import (
	"path"
	"regexp"
	"strings"
)

const module = "github.com/concurrent-c/backplane/"

// Short leaves out a symbol's import path and type arguments.
func Short(symbol string) string {
	if open, end := strings.Index(symbol, "["), strings.LastIndex(symbol, "]"); 0 <= open && open < end {
		symbol = symbol[:open] + symbol[end+1:]
	}
	return symbol[strings.LastIndex(symbol, "/")+1:]
}

// A Library knows the code that the user did not write: the standard library's,
// and Backplane's own apart from its tests and examples.
type Library struct{ standard, ours string }

// NewLibrary takes the paths of a file of package runtime, and of one of package gotask.
func NewLibrary(runtimeFile, gotaskFile string) Library {
	return Library{path.Join(runtimeFile, "../..") + "/", path.Join(gotaskFile, "../../..") + "/"}
}

// A closure in an inlined function is named as if it were the caller's: main.main.Run.func1, or main.main.func1.Run.2 in a closure.
var inlinedClosure = regexp.MustCompile(`\..+\..+\.(func)?\d`)

// Holds reports whether a function, which is in a file, is a library's.
func (l Library) Holds(symbol, file string) bool {
	inside, ours := strings.CutPrefix(symbol, module)
	if !ours && inlinedClosure.MatchString(symbol[strings.LastIndex(symbol, "/")+1:]) {
		inside, ours = strings.CutPrefix(file, l.ours)
	}
	if ours {
		return !strings.HasPrefix(inside, "examples/") && !strings.HasPrefix(inside, "tests/") && !strings.HasSuffix(file, "_test.go")
	}
	if l.standard == "./" { // paths are trimmed, and only a module's has a dot or a version in it
		first, _, _ := strings.Cut(file, "/")
		return !strings.Contains(first, ".") && !strings.HasPrefix(symbol, "main.")
	}
	return strings.HasPrefix(file, l.standard) || !strings.HasSuffix(file, ".go") || path.Base(file) == "_testmain.go" ||
		strings.HasPrefix(symbol, "github.com/usbarmory/tamago/") || strings.HasPrefix(symbol, "runtime/goos.")
}
