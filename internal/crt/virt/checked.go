package virt

import (
	"path/filepath"
	"slices"
	"strings"
)

// checker holds the files in src/check, and is linked whole.
const checker = "libbpcheck.a"

// Checked is the board for programs that are built with --check. Its library tells the checker how they synchronize.
type Checked struct{ *Board }

// Archives adds the checker to the board's own.
func (b Checked) Archives() map[string]string {
	archives := b.Board.Archives()
	archives[checker] = "src/check/*.c"
	return archives
}

// CompileFlags keep the frame pointers, by which the checker walks a stack.
func (b Checked) CompileFlags(dir string) []string {
	return append(b.Board.CompileFlags(dir), "-D__BP_CHECK", "-fno-omit-frame-pointer")
}

// LinkFlags put the checker before the C library.
func (b Checked) LinkFlags(dir string) []string {
	wrap := "-Wl,--wrap=" + strings.Join(CheckedFunctions(), ",--wrap=")
	return slices.Concat([]string{"-Wl,--whole-archive", filepath.Join(dir, checker), "-Wl,--no-whole-archive", wrap}, b.Board.LinkFlags(dir))
}
