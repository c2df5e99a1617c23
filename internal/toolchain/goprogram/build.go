// Package goprogram builds a user's Go package, with the kernel, into an image.
//
// The image's seal describes the kernel's tables as this command has them. So whichever
// version of Backplane the user's module requires, the image is built against the
// command's own source, which a workspace puts in its place.
package goprogram

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/goimage"
	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// ErrFailed means that the compiler's complaints have been written.
var ErrFailed = errors.New("the Go package does not build")

// ErrNoTests means that build constraints leave a package no test file.
var ErrNoTests = errors.New("no test file is built for the board")

// Is reports whether command-line arguments name a Go package: its folder, or its files.
func Is(args []string) bool {
	info, err := os.Stat(args[0])
	return err == nil && info.IsDir() || filepath.Ext(args[0]) == ".go"
}

// Options say what to build.
type Options struct {
	Test        bool      // the package's tests, not its main
	Unoptimized bool      // compile the user's packages for a debugger; only Build heeds it
	Coverage    *Coverage // if set, the program counts the lines that it runs, and this learns how
	Diagnostics io.Writer
}

// Build writes the image of the package that args name to the file out.
func Build(ctx context.Context, o Options, out string, args []string) error {
	dir, targets, err := locate(args)
	if err != nil {
		return err
	}
	ours, err := ownModule()
	if err != nil {
		return err
	}
	chain, err := toolchain.Find(dir)
	if err != nil {
		return err
	}
	if chain.Version == "" {
		return errors.New("a Go program needs hooks that TamaGo's own distribution lacks: unset TAMAGO")
	}
	if dir, err = inPort(chain, dir); err != nil {
		return err
	}
	command := func(args ...string) *exec.Cmd { return chain.Command(ctx, dir, chain.Go, args...) }
	name, err := o.packageName(command, targets)
	if err != nil {
		return err
	}
	if err := o.checkName(args[0], name); err != nil {
		return err
	}
	work, err := workspace(ctx, chain, ours, dir)
	if err != nil {
		return err
	}
	if !work.modular && targets[0] == "." {
		return fmt.Errorf("%s has no go.mod, nor has any folder above it: run \"go mod init example\" there, or name its .go files", dir)
	}
	flags, err := toolchain.BuildFlags()
	if err != nil {
		return err
	}
	j := job{Options: o, goCommand: command, dir: dir, targets: targets, workspace: work.text, counters: countersInMemory}
	j.flags = append(o.compilerFlags(flags), "-trimpath=false") // reports quote the user's files, so their paths are kept
	if work.standard {
		// The board may import the package, so only an external test can import the board.
		j.add(linkTestFile, linkText(work, dir, name+"_test"))
	} else {
		j.add(linkFile, linkText(work, dir, name))
	}
	source, err := toolchain.SourceKey()
	if err != nil {
		return err
	}
	if err := j.run(ctx, out); err != nil {
		return err
	}
	return goimage.Seal{Source: source, Layout: goimage.Own()}.AppendTo(out)
}

// compilerFlags adds to the kernel's own. Of the flags that match a package, the last counts.
func (o Options) compilerFlags(kernel []string) []string {
	if !o.Unoptimized {
		return kernel
	}
	return slices.Concat([]string{"-gcflags=work=-N -l", "-gcflags=" + toolchain.Module + "/...="}, kernel, []string{"-gcflags=-N -l"})
}

func (o Options) checkName(path, name string) error {
	if name != "main" && !o.Test {
		return fmt.Errorf("%s is package %s, not a program: it has no main", path, name)
	}
	return nil
}

// locate returns the package's folder, and how the go command names it there.
func locate(args []string) (dir string, targets []string, err error) {
	if filepath.Ext(args[0]) != ".go" {
		if len(args) > 1 {
			return "", nil, fmt.Errorf("%s is a Go package, which is a whole program; its arguments go after --", args[0])
		}
		dir, err = filepath.Abs(args[0])
		return dir, []string{"."}, err
	}
	for _, file := range args {
		if _, err := os.Stat(file); err != nil {
			return "", nil, err
		}
		if filepath.Ext(file) != ".go" || filepath.Dir(file) != filepath.Dir(args[0]) {
			return "", nil, fmt.Errorf("%s is not a Go file in the folder of %s", file, args[0])
		}
		targets = append(targets, filepath.Base(file))
	}
	dir, err = filepath.Abs(filepath.Dir(args[0]))
	return dir, targets, err
}

func (o Options) packageName(command func(args ...string) *exec.Cmd, targets []string) (string, error) {
	cmd := command(append([]string{"list", "-e", "-find", "-json=Name,Error"}, targets...)...)
	cmd.Env = append(cmd.Env, "GO111MODULE=off") // only the files are read
	text, err := tools.Output(cmd)
	if err != nil {
		return "", err
	}
	var found struct {
		Name  string
		Error struct{ Err string }
	}
	if err := json.Unmarshal([]byte(text), &found); err != nil || found.Name == "" {
		if o.Test && strings.HasPrefix(found.Error.Err, "build constraints exclude all Go files") {
			return "", ErrNoTests
		}
		return "", errors.Join(err, errors.New(found.Error.Err))
	}
	return found.Name, nil
}

// linkFile is added to the package, so that even a program that uses no task has a board.
const (
	linkFile     = "backplane_board.go"
	linkTestFile = "backplane_board_test.go"
)

// linkText returns the linkFile for the package in dir.
func linkText(work work, dir, name string) string {
	if rel, _ := filepath.Rel(work.checkout, dir); work.checkout != "" && isBelowTasks(rel) {
		return "package " + name + "\n" // tasks may import it
	}
	return fmt.Sprintf("package %s\n\nimport _ %q\n", name, toolchain.Module+"/tasks")
}

// isBelowTasks reports whether a folder of the checkout is that of package tasks, or of one that it may import.
func isBelowTasks(folder string) bool {
	top, _, _ := strings.Cut(folder, "/")
	return slices.Contains([]string{"tasks", "internal", "kernel", "board"}, top)
}
