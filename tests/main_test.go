// Package tests runs the backplane command as its users do, on the booted machine.
package tests

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// hang is when a command that should have ended by itself is given up on.
const hang = 2 * time.Minute

var backplane string

func TestMain(m *testing.M) {
	// Tests spend part of their time in waits, so by default more run at once than there are cores.
	if err := flag.Set("test.parallel", fmt.Sprint(runtime.GOMAXPROCS(0)+1)); err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "backplane-tests")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	backplane = filepath.Join(dir, "backplane")
	if _, err := tools.Output(exec.Command("go", "build", "-o", backplane, "../cmd/backplane")); err != nil {
		log.Panic(err)
	}
	if _, err := toolchain.Image(context.Background(), toolchain.Kernel, io.Discard); err != nil {
		log.Panic(err)
	}
	if _, err := toolchain.UnixKernel(context.Background(), io.Discard); err != nil {
		log.Panic(err)
	}
	m.Run()
}

// command prepares backplane to run in dir.
func command(t *testing.T, dir string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), hang)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, backplane, args...)
	cmd.Dir = dir
	return cmd
}

type result struct {
	t              *testing.T
	status         int
	stdout, stderr string
}

// finish runs cmd, and collects each stream that has not been directed elsewhere.
func finish(t *testing.T, cmd *exec.Cmd) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if cmd.Stdout == nil {
		cmd.Stdout = &stdout
	}
	if cmd.Stderr == nil {
		cmd.Stderr = &stderr
	}
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return result{t, cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// expect checks the status and the output. Standard error must match every
// pattern, and be empty if there is none.
func (r result) expect(status int, stdout string, stderr ...string) {
	r.t.Helper()
	if r.status != status {
		r.t.Errorf("status %d, want %d; standard error:\n%s", r.status, status, r.stderr)
	}
	if r.stdout != stdout {
		r.t.Errorf("standard output:\n%.4000s\nwant:\n%.4000s", r.stdout, stdout)
	}
	if len(stderr) == 0 {
		stderr = []string{`\A\z`}
	}
	for _, pattern := range stderr {
		if !regexp.MustCompile("(?m)" + pattern).MatchString(r.stderr) {
			r.t.Errorf("standard error does not match %#q:\n%.4000s", pattern, r.stderr)
			return
		}
	}
}

// folder returns a new folder with files in it, given as name, text, name, text.
func folder(t *testing.T, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	for ; len(files) != 0; files = files[2:] {
		path := filepath.Join(dir, files[0])
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(files[1]), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// commands returns a new folder of shell scripts, given as name, text, name, text.
func commands(t *testing.T, scripts ...string) string {
	t.Helper()
	dir := t.TempDir()
	// A child that another test forked meanwhile would hold the file open, and it could not be run.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	for ; len(scripts) != 0; scripts = scripts[2:] {
		if err := os.WriteFile(filepath.Join(dir, scripts[0]), []byte("#!/bin/sh\n"+scripts[1]+"\n"), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// words splits a command line that has no quoting.
var words = strings.Fields
