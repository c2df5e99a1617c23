// Package crt builds the C run-time library and says how to compile against it.
package crt

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/abi/cheader"
	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// source is all that the library is built from. The Go files are part of it, so
// that the cache's key covers the flags and the steps of the build.
//
//go:embed common virt crt.go headers.go
var source embed.FS

// parts are laid over one another in a Kit's folder.
var parts = []string{"common", "virt"}

// SourcePrefix stands for the run-time's folder in debugging information.
const SourcePrefix = "<backplane>"

var compileFlags = []string{
	"-march=rv64imafdc", "-mabi=lp64d", "-mcmodel=medany",
	"-ftls-model=local-exec",
	"-D_POSIX_TIMERS=200809L", "-D_POSIX_MONOTONIC_CLOCK=200809L", "-D__STDC_NO_THREADS__=1",
	"-g", "-pipe",
	// Without this, -O0 leaves no place to stop on a line that is only an inlined call.
	"-gstatement-frontiers",
	// A report names the line that waits or faults, so code from two lines must
	// not be merged, and a caller's frame must stay on the stack.
	"-fno-crossjumping", "-fno-tree-tail-merge", "-fno-ipa-icf", "-fno-partial-inlining", "-fno-optimize-sibling-calls",
	// A use of a null pointer must fault as written, not vanish or become a trap.
	"-fno-delete-null-pointer-checks",
}

// wrapped are the functions of src/formatted.c that the linker must be made to
// prefer. picolibc's come in with gcvt and the like, and would override them.
var wrapped = []string{"vfprintf", "vfscanf"}

// archives are the two parts of the library, and their sources.
var archives = map[string]string{
	"libbackplane.a":    "src/*.c*",
	"libreplacements.a": "src/replacements/*.c", // of what picolibc lacks or gets wrong; linked only when used
}

// A Kit is a built run-time library and the compiler that goes with it.
type Kit struct {
	Compiler string
	Prelude  string // the header that translated code needs
	tools    *toolchain
	dir      string
}

// Prepare returns the Kit, and builds it if the cache has none.
func Prepare() (*Kit, error) {
	t, err := findToolchain()
	if err != nil {
		return nil, err
	}
	header, err := cheader.Text()
	if err != nil {
		return nil, err
	}
	key, err := cache.Key(source, header, t.identity)
	if err != nil {
		return nil, err
	}
	kitIn := func(dir string) *Kit { return &Kit{t.compiler, filepath.Join(dir, "include/bp/process.h"), t, dir} }
	dir, err := cache.Dir("crt", key, func(dir string) error { return kitIn(dir).build(header) })
	if err != nil {
		return nil, err
	}
	return kitIn(dir), nil
}

// Accepted returns those of flags that the compiler takes for a language, which
// is named as after -x. The answer is cached: a warm build starts no process for it.
func (k *Kit) Accepted(language string, flags ...string) ([]string, error) {
	return k.tools.accepted(compileFlags, language, flags)
}

// CompileFlags are needed to compile, and to link, any part of a program.
func (k *Kit) CompileFlags() []string {
	return slices.Concat(compileFlags, k.includeFlags(), []string{
		"-fdebug-prefix-map=" + k.dir + "=" + SourcePrefix,
		"-fdebug-prefix-map=" + filepath.Join(k.dir, picolibcCopy) + "=" + k.tools.picolibcHeaders,
	}, k.renameFlags("include", k.dir, SourcePrefix))
}

// renameFlags put a mark before the name of each file beneath root, in debugging
// information. A debugger that cannot find lock.c takes any file of that name,
// and "break lock.c:10" stops in every one, so the names must not be a user's.
// The compiler is given root beneath from, and the debugger finds it beneath to.
func (k *Kit) renameFlags(root, from, to string) []string {
	var flags []string
	// Of two maps that match, gcc takes the later, and the walk comes to a folder before those in it.
	fs.WalkDir(os.DirFS(k.dir), root, func(dir string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			flags = append(flags, fmt.Sprintf("-fdebug-prefix-map=%s/=%s/backplane-", filepath.Join(from, dir), filepath.Join(to, dir)))
		}
		return err
	})
	return flags
}

// LinkFlags follow a program's objects. They are not for a command that also
// compiles: it would find picolibc's headers before the run-time's.
func (k *Kit) LinkFlags() []string {
	return append(slices.Clone(k.tools.picolibcFlags),
		"-nostartfiles", "-T", filepath.Join(k.dir, "image.ld"),
		fmt.Sprintf("-Wl,--defsym=__bp_program_base=%#x,--defsym=__heap_end=%#x", abi.ProgramBase, abi.ProgramEnd),
		"-Wl,--wrap="+strings.Join(wrapped, ",--wrap="),
		"-Wl,--whole-archive", filepath.Join(k.dir, "libbackplane.a"), "-Wl,--no-whole-archive",
		filepath.Join(k.dir, "libreplacements.a"), "-lm",
	)
}

func (k *Kit) build(header string) error {
	archiver, err := tools.Archiver.Path()
	if err != nil {
		return err
	}
	for _, part := range parts {
		files, err := fs.Sub(source, part)
		if err != nil {
			return err
		}
		if err := os.CopyFS(k.dir, files); err != nil {
			return err
		}
	}
	if err := os.WriteFile(filepath.Join(k.dir, "include/bp/abi.h"), []byte(header), 0o666); err != nil {
		return err
	}
	if err := copyHeaders(filepath.Join(k.dir, picolibcCopy), k.tools.picolibcHeaders); err != nil {
		return err
	}
	for archive, pattern := range archives {
		files, err := fs.Glob(os.DirFS(k.dir), pattern)
		if err != nil {
			return err
		}
		objects, err := k.compile(files)
		if err != nil {
			return err
		}
		if _, err := k.run(archiver, append([]string{"rcs", archive}, objects...)...); err != nil {
			return err
		}
	}
	return nil
}

// compile compiles files of the library, in parallel, and returns their objects.
func (k *Kit) compile(files []string) ([]string, error) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	var objects []string
	for _, file := range files {
		objects = append(objects, file+".o")
		group.Go(func() error {
			_, err := k.run(k.Compiler, append(k.libraryFlags(file), "-c", file, "-o", file+".o")...)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, fmt.Errorf("building the run-time library: %w", err)
	}
	return objects, nil
}

// libraryFlags compile one file of the run-time library itself.
func (k *Kit) libraryFlags(file string) []string {
	flags := slices.Concat(k.CompileFlags(), k.renameFlags("src", "", ""), []string{"-O2", "-Wall", "-Wextra", "-ffunction-sections", "-fdata-sections"})
	if filepath.Ext(file) == ".cpp" {
		return append(flags, "-fno-exceptions", "-fno-rtti")
	}
	return append(flags, "-Wstrict-prototypes", "-fno-builtin")
}

func (k *Kit) run(program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	cmd.Dir = k.dir
	cmd.Env = append(cmd.Environ(), "TMPDIR="+k.dir)
	return tools.Output(cmd)
}
