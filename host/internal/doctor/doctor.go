// Package doctor checks that this host can build and run programs.
package doctor

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"go/version"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/machine"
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

// Examine writes a line for each check, and reports whether C programs can run.
func Examine(ctx context.Context, w io.Writer) bool {
	goCheck := check{"Go", "", goVersion}
	if toolchain.Prebuilt() {
		goCheck.onlyFor = "Go programs"
	}
	healthy := true
	for _, c := range []check{
		{"QEMU", "", qemuVersion},
		{"compiler", "", func(ctx context.Context) (string, error) { return versionOf(ctx, tools.Compiler, "-dumpfullversion") }},
		{"picolibc", "", func(context.Context) (string, error) { return crt.FindLibrary() }},
		goCheck,
		{"gdb", "backplane gdb", func(ctx context.Context) (string, error) { return versionOf(ctx, tools.GDB, "--version") }},
		{"cache", "", cacheFolder},
	} {
		healthy = c.report(ctx, w) && healthy
	}
	return healthy && check{"boot", "", trial}.report(ctx, w)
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

const trialSource = `process spec echo() { trans int twice(int n); };
process body echo() { accept twice(n) { treturn 2 * n; } }
int main(void) { process echo e = create echo() processor(1); return e.twice(21) != 42; }
`

// trial builds a program and runs it on two SBCs.
func trial(ctx context.Context) (string, error) {
	source, err := cache.File("doctor.cc", []byte(trialSource))
	if err != nil {
		return "", err
	}
	var diagnostics bytes.Buffer
	c := machine.Config{SBCs: 2, Dir: filepath.Dir(source), Stdout: io.Discard, Stderr: io.Discard}
	if c.Program, err = machine.Build(ctx, machine.BuildOptions{Diagnostics: &diagnostics}, []string{source}); err != nil {
		return "", fmt.Errorf("%w\n%s", err, &diagnostics)
	}
	if c.Kernel, err = toolchain.Image(ctx, toolchain.Kernel, os.Stderr); err != nil {
		return "", err
	}
	booted, err := machine.Boot(c)
	if err != nil {
		return "", err
	}
	defer booted.Close()
	ctx, cancel := machine.WithTimeout(ctx, time.Minute)
	defer cancel()
	if ending := booted.Wait(ctx); ending.Status() != 0 {
		booted.Explain(&diagnostics, ending)
		return "", errors.New("a small program failed\n" + diagnostics.String())
	}
	return "two SBCs held a rendezvous", nil
}
