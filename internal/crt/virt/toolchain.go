package virt

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/concurrent-c/backplane/internal/crt/common"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

const picolibcSpecs = "picolibc.specs"

// fastBuild chooses the faster of picolibc's two builds. A compiler refuses it where there is only one.
const fastBuild = "--picolibc-buildtype=release"

var errNoPicolibc = errors.New("picolibc is missing: install Debian's picolibc-riscv64-unknown-elf, or run make setup")

// Find identifies the installed toolchain in steps, since each part says where
// the next is: the compiler, its specs file, then picolibc's headers.
func Find() (*Board, error) {
	path, err := tools.Compiler.Path()
	if err != nil {
		return nil, err
	}
	gcc, err := common.NewCompiler(path)
	if err != nil {
		return nil, err
	}
	specs, err := gcc.FindFile(picolibcSpecs)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errNoPicolibc
	} else if err != nil {
		return nil, err
	}
	gcc.DependOn(specs)
	b := &Board{compiler: gcc, picolibcFlags: []string{"--specs=" + picolibcSpecs}}
	build, err := gcc.Accepted(b.picolibcFlags, "c", []string{fastBuild})
	if err != nil {
		return nil, err
	}
	b.picolibcFlags = append(b.picolibcFlags, build...)
	if b.includePath, err = gcc.IncludePath(b.picolibcFlags); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(b.includePath, func(dir string) bool {
		_, err := os.Stat(filepath.Join(dir, "picolibc.h"))
		return err == nil
	})
	if i < 0 {
		return nil, errNoPicolibc
	}
	b.picolibcHeaders = b.includePath[i]
	gcc.DependOn(b.picolibcHeaders)
	return b, nil
}

// FindLibrary returns the path of the file by which the compiler finds picolibc. It does not use the cache.
func FindLibrary() (string, error) {
	specs, err := tools.Output(exec.Command(tools.Compiler.Command, "-print-file-name="+picolibcSpecs))
	if err != nil || !filepath.IsAbs(specs) {
		return "", errNoPicolibc
	}
	return specs, nil
}
