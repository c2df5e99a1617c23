// Package doctor checks that this host can build and run programs.
package doctor

import (
	"context"
	"fmt"
	"go/version"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/crt"
	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// oldestQEMU is the first with the Sstc timer.
const oldestQEMU = "7.2"

type check struct {
	name    string
	onlyFor string // what lacks it, if C programs do not
	run     func(context.Context) (found string, err error)
}

// Examine writes a line for each check, and reports whether C programs can run on
// the virt board. What only the unix board needs is optional.
func Examine(ctx context.Context, w io.Writer) bool {
	shared := reportAll(ctx, w, commonChecks())
	healthy := examineVirt(ctx, w, shared)
	examineUnix(ctx, w, shared, "--board unix")
	return healthy
}

// ExamineBoard is Examine for one board alone.
func ExamineBoard(ctx context.Context, w io.Writer, board cc.Board) bool {
	shared := reportAll(ctx, w, commonChecks())
	if board == cc.Unix {
		return examineUnix(ctx, w, shared, "")
	}
	return examineVirt(ctx, w, shared)
}

func commonChecks() []check {
	goCheck := check{"Go", "", goVersion}
	if toolchain.Prebuilt() {
		goCheck.onlyFor = "Go programs"
	}
	return []check{goCheck, {"cache", "", cacheFolder}}
}

// examineVirt boots a program if the tools are there, and the common checks have passed.
func examineVirt(ctx context.Context, w io.Writer, shared bool) bool {
	return reportAll(ctx, w, []check{
		{"QEMU", "", qemuVersion},
		{"compiler", "", gccVersion(tools.Compiler)},
		{"picolibc", "", func(context.Context) (string, error) { return crt.FindLibrary() }},
		{"gdb", "backplane gdb", func(ctx context.Context) (string, error) { return versionOf(ctx, tools.GDB, "--version") }},
	}) && shared && check{"boot", "", virtTrial}.report(ctx, w)
}

func examineUnix(ctx context.Context, w io.Writer, shared bool, onlyFor string) bool {
	reportAll(ctx, w, []check{{"gcc", onlyFor, gccVersion(tools.HostCompiler)}, {"g++", "C++ with --board unix", gccVersion(tools.HostCXX)}})
	_, missing := tools.HostCompiler.Path()
	return missing == nil && shared && check{"unix", onlyFor, unixTrial}.report(ctx, w)
}

func reportAll(ctx context.Context, w io.Writer, checks []check) (healthy bool) {
	healthy = true
	for _, c := range checks {
		healthy = c.report(ctx, w) && healthy
	}
	return healthy
}

func (c check) report(ctx context.Context, w io.Writer) (healthy bool) {
	found, err := c.run(ctx)
	switch {
	case err == nil:
		fmt.Fprintf(w, "ok       %-9s %s\n", c.name, found)
	case c.onlyFor != "":
		fmt.Fprintf(w, "optional %-9s %v (only for %s)\n", c.name, err, c.onlyFor)
	default:
		fmt.Fprintf(w, "PROBLEM  %-9s %v\n", c.name, err)
	}
	return err == nil || c.onlyFor != ""
}

var versionNumber = regexp.MustCompile(`\d+\.\d+(\.\d+)?`)

func versionOf(ctx context.Context, tool tools.Tool, args ...string) (string, error) {
	path, err := tool.Path()
	if err != nil {
		return "", err
	}
	text, err := tools.Output(exec.CommandContext(ctx, path, args...))
	return versionNumber.FindString(text), err
}

func gccVersion(tool tools.Tool) func(context.Context) (string, error) {
	return func(ctx context.Context) (string, error) { return versionOf(ctx, tool, "-dumpfullversion") }
}

func qemuVersion(ctx context.Context) (string, error) {
	found, err := versionOf(ctx, tools.QEMU, "--version")
	if err == nil && version.Compare("go"+found, "go"+oldestQEMU) < 0 {
		err = fmt.Errorf("version %s is too old: install %s or later", found, oldestQEMU)
	}
	return found, err
}

func goVersion(context.Context) (string, error) {
	found, err := toolchain.GoVersion()
	return strings.TrimPrefix(found, "go"), err
}

func cacheFolder(context.Context) (string, error) {
	root, err := cache.Root()
	if err != nil {
		return "", err
	}
	err = os.MkdirAll(root, 0o777)
	if err == nil {
		err = unix.Access(root, unix.W_OK)
	}
	if err != nil {
		return "", fmt.Errorf("%s cannot be written (%w): set BACKPLANE_CACHE", root, err)
	}
	return root, nil
}
