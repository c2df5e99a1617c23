// Package virt is the virt board's side of the C run-time: RISC-V assembly,
// start-up, the linker script, and a C library that is built on picolibc.
package virt

import (
	"embed"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/crt/common"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// The Go files are part of the source, so that the cache's key covers the flags and the steps of the build.
//
//go:embed include src image.ld virt.go headers.go checked.go wrapped.go
var source embed.FS

var targetFlags = []string{
	"-march=rv64imafdc", "-mabi=lp64d", "-mcmodel=medany",
	"-ftls-model=local-exec",
	"-D_POSIX_TIMERS=200809L", "-D_POSIX_MONOTONIC_CLOCK=200809L",
}

// wrapped are the functions of src/formatted.c that the linker must be made to
// prefer. picolibc's come in with gcvt and the like, and would override them.
var wrapped = []string{"vfprintf", "vfscanf"}

// replacements holds what picolibc lacks or gets wrong. A file of it is linked only when it is used.
const replacements = "libreplacements.a"

// drivers holds the device drivers, each of which is likewise linked only when it is used.
const drivers = "libbpdrivers.a"

// posix holds the calls of POSIX's that few programs use. A file of it is likewise linked only when it is used.
const posix = "libposix.a"

// A Board is the installed cross compiler and its picolibc. Package crt says what its methods are for.
type Board struct {
	compiler        *common.Compiler
	picolibcFlags   []string // make the compiler find picolibc
	includePath     []string // the folders of system headers, in the order of the search
	picolibcHeaders string   // the one of them that is picolibc's
}

// Compiler returns the cross compiler.
func (b *Board) Compiler() *common.Compiler { return b.compiler }

// Archiver returns the cross ar.
func (b *Board) Archiver() tools.Tool { return tools.Archiver }

// Source returns the board's own files.
func (b *Board) Source() fs.FS { return source }

// Archives returns the archives of replacements, drivers and POSIX's calls, and their sources.
func (b *Board) Archives() map[string]string {
	return map[string]string{replacements: "src/replacements/*.c", drivers: "src/drivers/*.c*", posix: "src/posix/*.c"}
}

// CompileFlags choose the processor, and the headers of the C library.
func (b *Board) CompileFlags(dir string) []string {
	return slices.Concat(targetFlags, b.includeFlags(dir))
}

// CXXFlags leave out what needs the standard library.
func (b *Board) CXXFlags() []string { return []string{"-fno-exceptions", "-fno-rtti"} }

// LinkFlags make an image. They are not for a command that also compiles: it
// would find picolibc's headers before the run-time's.
func (b *Board) LinkFlags(dir string) []string {
	return append(slices.Clone(b.picolibcFlags),
		"-nostartfiles", "-T", filepath.Join(dir, "image.ld"),
		fmt.Sprintf("-Wl,--defsym=__bp_program_base=%#x,--defsym=__heap_end=%#x", abi.ProgramBase, abi.ProgramEnd),
		"-Wl,--wrap="+strings.Join(wrapped, ",--wrap="),
		filepath.Join(dir, drivers), filepath.Join(dir, posix), filepath.Join(dir, replacements), "-lm",
	)
}
