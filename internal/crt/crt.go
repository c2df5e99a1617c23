// Package crt builds the C run-time library and says how to compile against it.
//
// The library has two parts: package common, which every board shares, and a
// board's own, such as package virt. A Kit is a folder in the cache that holds
// one laid over the other, so both see one include/ and one src/.
package crt

import (
	"embed"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi/cheader"
	"github.com/concurrent-c/backplane/internal/crt/common"
	"github.com/concurrent-c/backplane/internal/crt/unix"
	"github.com/concurrent-c/backplane/internal/crt/virt"
	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// A board is what differs between the machines that programs are built for. dir is the Kit's folder.
type board interface {
	Compiler() *common.Compiler
	Archiver() tools.Tool
	// Source has include/bp/board.h, and no file that common.Source has. The files in src/ join the main archive.
	Source() fs.FS
	// Archives names any further archives to build, each with the pattern of its source files. It may narrow the main one's.
	Archives() map[string]string
	// Install adds to dir whatever else is needed before the library is compiled.
	Install(dir string) error
	// CompileFlags follow the common ones.
	CompileFlags(dir string) []string
	// CXXFlags follow those, for C++.
	CXXFlags() []string
	// LinkFlags follow a program's objects and the main archive.
	LinkFlags(dir string) []string
}

// recipe is part of the cache's key, which so covers the flags and the steps of the build.
//
//go:embed crt.go build.go declared.go
var recipe embed.FS

// SourcePrefix stands for the run-time's folder in debugging information.
const SourcePrefix = "<backplane>"

var debugFlags = []string{
	"-g", "-pipe",
	// Without this, -O0 leaves no place to stop on a line that is only an inlined call.
	"-gstatement-frontiers",
	// A report names the line that waits or faults, so code from two lines must
	// not be merged, and a caller's frame must stay on the stack.
	"-fno-crossjumping", "-fno-tree-tail-merge", "-fno-ipa-icf", "-fno-partial-inlining", "-fno-optimize-sibling-calls",
	// A use of a null pointer must fault as written, not vanish or become a trap.
	"-fno-delete-null-pointer-checks",
}

// A Kit is a built run-time library and the compiler that goes with it.
type Kit struct {
	Compiler string
	Prelude  string // the header that translated code needs
	board    board
	dir      string
}

func newKit(b board, dir string) *Kit {
	return &Kit{Compiler: b.Compiler().Path, Prelude: filepath.Join(dir, "include/bp/process.h"), board: b, dir: dir}
}

// Prepare returns the Kit of the virt board, and builds it if the cache has none.
func Prepare() (*Kit, error) { return prepareVirt(false) }

// PrepareChecked is Prepare for the library that has the checker.
func PrepareChecked() (*Kit, error) { return prepareVirt(true) }

// CheckedFunctions lists the functions of the C library whose accesses the checker sees.
func CheckedFunctions() []string { return virt.CheckedFunctions() }

func prepareVirt(checked bool) (*Kit, error) {
	b, err := virt.Find()
	if err != nil {
		return nil, err
	}
	if checked {
		return prepareFor(virt.Checked{Board: b})
	}
	return prepareFor(b)
}

// PrepareUnix is Prepare for the unix board.
func PrepareUnix() (*Kit, error) {
	b, err := unix.Find()
	if err != nil {
		return nil, err
	}
	return prepareFor(b)
}

// FindLibrary returns the path of the file by which the virt board's compiler finds its C library.
func FindLibrary() (string, error) { return virt.FindLibrary() }

func prepareFor(b board) (*Kit, error) {
	header, err := cheader.Text()
	if err != nil {
		return nil, err
	}
	key := fmt.Sprintf("%T", b) + b.Compiler().Identity + header
	for _, files := range []fs.FS{recipe, common.Source, b.Source()} {
		if key, err = cache.Key(files, key); err != nil {
			return nil, err
		}
	}
	dir, err := cache.Dir("crt", key, func(dir string) error { return newKit(b, dir).build(header) })
	if err != nil {
		return nil, err
	}
	return newKit(b, dir), nil
}

// sources are the two trees that the Kit's folder holds.
func (k *Kit) sources() []fs.FS { return []fs.FS{common.Source, k.board.Source()} }

// Accepted returns those of flags that the compiler takes for a language, which
// is named as after -x. The answer is cached: a warm build starts no process for it.
func (k *Kit) Accepted(language string, flags ...string) ([]string, error) {
	return k.board.Compiler().Accepted(k.CompileFlags(), language, flags)
}

// CompileFlags are needed to compile, and to link, any part of a program.
func (k *Kit) CompileFlags() []string {
	own := []string{"-isystem", filepath.Join(k.dir, "include"), "-fdebug-prefix-map=" + k.dir + "=" + SourcePrefix}
	return slices.Concat(debugFlags, own, k.board.CompileFlags(k.dir), k.renameFlags("include", k.dir+"/", SourcePrefix+"/"))
}

// CXXFlags are needed besides to compile C++.
func (k *Kit) CXXFlags() []string { return k.board.CXXFlags() }

// renameFlags put "backplane-" before the name of each file beneath root, in debugging
// information. A debugger that cannot find lock.c takes any file of that name,
// and "break lock.c:10" stops in every one, so the names must not be a user's.
//
// The compiler is given paths that begin with from, and the debugger finds ones that begin with to.
// Both gcc and the assembler apply the maps, so a result must not begin with from again.
func (k *Kit) renameFlags(root, from, to string) []string {
	var dirs []string
	for _, source := range k.sources() {
		fs.WalkDir(source, root, func(dir string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				dirs = append(dirs, dir)
			}
			return err
		})
	}
	// Of two maps that match, gcc takes the later, so a folder must come before those in it.
	slices.Sort(dirs)
	var flags []string
	for _, dir := range slices.Compact(dirs) {
		flags = append(flags, fmt.Sprintf("-fdebug-prefix-map=%s/=%s/backplane-", from+dir, to+dir))
	}
	return flags
}

// LinkFlags follow a program's objects. They are not for a command that also compiles.
func (k *Kit) LinkFlags() []string {
	return append([]string{
		"-Wl,--whole-archive", filepath.Join(k.dir, common.MainArchive), "-Wl,--no-whole-archive",
		filepath.Join(k.dir, "microkernel.ld"),
	}, k.board.LinkFlags(k.dir)...)
}
