package crt

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/concurrent-c/backplane/internal/cc/translate"
	"github.com/concurrent-c/backplane/internal/crt/common"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// build fills the Kit's folder. abiHeader is the text of <bp/abi.h>.
func (k *Kit) build(abiHeader string) error {
	archiver, err := k.board.Archiver().Path()
	if err != nil {
		return err
	}
	if err := k.install(abiHeader); err != nil {
		return err
	}
	for archive, files := range k.archives() {
		objects, err := k.compile(files)
		if err != nil {
			return err
		}
		if _, err := k.run(archiver, append([]string{"rcs", archive}, objects...)...); err != nil {
			return err
		}
	}
	return k.listDeclarations()
}

// install puts the headers and the source files in the Kit's folder. It fails if both trees have a file of one name.
func (k *Kit) install(abiHeader string) error {
	for _, source := range k.sources() {
		if err := os.CopyFS(k.dir, source); err != nil {
			return err
		}
	}
	if err := os.WriteFile(filepath.Join(k.dir, "include/bp/abi.h"), []byte(abiHeader), 0o666); err != nil {
		return err
	}
	return k.board.Install(k.dir)
}

// archives returns the source files of each of the library's archives.
func (k *Kit) archives() map[string][]string {
	patterns := map[string]string{common.MainArchive: "src/*.c*"}
	maps.Copy(patterns, k.board.Archives())
	archives := map[string][]string{}
	for archive, pattern := range patterns {
		var files []string
		for _, source := range k.sources() {
			matches, _ := fs.Glob(source, pattern) // a malformed pattern matches nothing
			files = append(files, matches...)
		}
		slices.Sort(files)
		archives[archive] = files
	}
	return archives
}

// compile compiles files of the library, in parallel, and returns their objects.
func (k *Kit) compile(files []string) ([]string, error) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	var objects []string
	for _, file := range files {
		objects = append(objects, file+".o")
		group.Go(func() error {
			if err := k.translate(file); err != nil {
				return err
			}
			return k.compileFile(file)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, fmt.Errorf("building the run-time library: %w", err)
	}
	return objects, nil
}

// warningsSuffix is added to the name of a file of the library for the compiler's warnings about it, if there were any.
// They are no errors, so that a user's newer compiler cannot make the library unbuildable. A test looks for them.
const warningsSuffix = ".warnings"

// compileFile writes the object of a file of the library, and any warnings.
func (k *Kit) compileFile(file string) error {
	var warnings bytes.Buffer
	cmd := k.command(k.Compiler, k.libraryArgs(file, file+".o")...)
	cmd.Stderr = &warnings
	if _, err := tools.Output(cmd); err != nil || warnings.Len() == 0 {
		return err
	}
	return os.WriteFile(filepath.Join(k.dir, file+warningsSuffix), warnings.Bytes(), 0o666)
}

// translatedSuffix is added to the name of a Concurrent C file for its translation.
const translatedSuffix = ".i"

// translate writes the translation of a file of the library, if that is Concurrent C.
func (k *Kit) translate(file string) error {
	if filepath.Ext(file) != ".cc" {
		return nil
	}
	text, err := k.run(k.Compiler, append(k.CompileFlags(), "-O2", "-iquote", "./src", "-include", "bp/language.h", "-fno-working-directory", "-E", "-x", "c", "./"+file)...)
	if err != nil {
		return err
	}
	unit, mistakes := translate.Translate("./"+file, text, translate.ConcurrentC)
	if len(mistakes) != 0 {
		return fmt.Errorf("%s:%d: %s", mistakes[0].Place.File, mistakes[0].Place.Line, mistakes[0].Message)
	}
	return os.WriteFile(filepath.Join(k.dir, file+translatedSuffix), unit.Text(), 0o666)
}

// libraryArgs compile one file of the run-time library itself, in the Kit's folder.
func (k *Kit) libraryArgs(file, object string) []string {
	if filepath.Ext(file) == ".cc" {
		file += translatedSuffix
	}
	flags := slices.Concat(k.CompileFlags(), k.renameFlags("src", "./", ""), []string{
		"-O2", "-Wall", "-Wextra", "-ffunction-sections", "-fdata-sections", "-iquote", "./src", "-c", "./" + file, "-o", object,
	})
	if filepath.Ext(file) == ".cpp" {
		return append(flags, k.board.CXXFlags()...)
	}
	return append(flags, "-Wstrict-prototypes", "-fno-builtin")
}

func (k *Kit) run(program string, args ...string) (string, error) {
	return tools.Output(k.command(program, args...))
}

// command prepares a program to run in the Kit's folder.
func (k *Kit) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir = k.dir
	cmd.Env = append(cmd.Environ(), "TMPDIR="+k.dir)
	return cmd
}
