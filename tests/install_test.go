package tests

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// shell runs a program in dir, with more in its environment, and returns what it printed.
func shell(t *testing.T, dir string, env []string, line ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), line[0], line[1:]...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	out, err := tools.Output(cmd)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// clone returns a git repository with the source as it stands.
func clone(t *testing.T) string {
	dir := t.TempDir()
	for _, name := range words("LICENSE Makefile README.md backplane.go go.mod go.sum board cmd docs drivers examples host internal kernel locks qemu scripts smp tasks") {
		shell(t, "..", nil, "cp", "-R", name, dir)
	}
	for _, line := range []string{"init -q", "add -A", "-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -q -m source", "tag v0.1.0"} {
		shell(t, dir, nil, append([]string{"git"}, words(line)...)...)
	}
	return dir
}

// pathWith returns a PATH that has only these programs.
func pathWith(t *testing.T, programs ...string) string {
	dir := t.TempDir()
	for _, name := range programs {
		path, err := exec.LookPath(name)
		if err == nil {
			err = os.Symlink(path, filepath.Join(dir, name))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return "PATH=" + dir
}

func TestInstalledCommandsNeedNoCheckout(t *testing.T) {
	t.Parallel()
	source, modules, fromURL, unpacked := clone(t), t.TempDir(), t.TempDir(), t.TempDir()

	// With cgo on, Go refuses a package that has such files. It does so as it loads the
	// package, so -n finds that too, and the command need not be compiled a third time.
	shell(t, source, nil, "touch", "saved.c", "saved.cc")
	shell(t, source, []string{"GOBIN=" + t.TempDir(), "CGO_ENABLED=1"}, "go", "install", "-n", "./cmd/backplane")

	// With the flags of make dist, what the command imports is compiled once, whichever folder it lies in.
	known := words(shell(t, ".", nil, "go", "env", "GOMODCACHE", "GOPROXY"))
	shell(t, fromURL, []string{
		"GOBIN=" + fromURL, "GOMODCACHE=" + modules, "GOFLAGS=-modcacherw -trimpath", "CGO_ENABLED=0", "GOSUMDB=off", "GOPRIVATE=" + toolchain.Module,
		"GOPROXY=file://" + known[0] + "/cache/download," + known[1],
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + source + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + toolchain.Module,
	}, "go", "install", toolchain.Module+"/cmd/backplane@v0.1.0")

	archive := shell(t, source, nil, "make", "-s", "--no-print-directory", "dist")
	shell(t, unpacked, nil, "tar", "--strip-components=1", "-xzf", archive)
	if licenses, _ := fs.Glob(os.DirFS(unpacked), "licenses/*tamago*"); len(licenses) != 1 || !strings.Contains(read(t, unpacked, "LICENSE"), "BSD") {
		t.Error("the archive lacks a licence")
	}
	example, expected := read(t, unpacked, "examples/buffer.cc"), read(t, unpacked, "examples/buffer.cc.expected")
	for _, gone := range []string{source, modules} {
		if err := os.RemoveAll(gone); err != nil {
			t.Fatal(err)
		}
	}

	// The commands share a cache, so that each library is compiled once. The archive's comes first, to do that with few tools.
	dir, cache := folder(t, "p.cc", example, "p.cc.expected", expected), t.TempDir()
	t.Run("archive on the unix board", func(t *testing.T) { useTheUnixBoard(t, filepath.Join(unpacked, "backplane"), dir, cache, expected) })

	noGo := pathWith(t, tools.QEMU.Command, tools.Compiler.Command, tools.Archiver.Command, tools.Linker.Command)
	for _, c := range []struct{ name, dir, path, notices string }{
		{"archive", unpacked, noGo, `\A\z`},
		{"url", fromURL, "", "building the kernel"},
	} {
		t.Run(c.name, func(t *testing.T) {
			run := func(args ...string) result {
				cmd := command(t, dir, args...)
				cmd.Path = filepath.Join(c.dir, "backplane")
				cmd.Env = append(cmd.Environ(), append(words(c.path), "BACKPLANE_CACHE="+cache)...)
				return finish(t, cmd)
			}
			run("run", "p.cc").expect(0, expected, c.notices)
			if c.name == "url" { // the notice is not the test's own output
				r := run(words("test --strict --board unix p.cc")...)
				r.expect(0, r.stdout, "building the kernel for the unix board")
			}
			if r := run("--version"); !strings.Contains(r.stdout, "v0.1.0 (formats: image 2") {
				t.Errorf("--version printed %q", r.stdout)
			}
			if r := run("doctor", "--board", "virt"); r.status != 0 || !strings.Contains(r.stdout, "held a rendezvous") {
				t.Errorf("doctor ended with %d:\n%s", r.status, r.stdout)
			}
		})
	}

	// The executable that useTheUnixBoard has built needs nothing of Backplane's.
	failOn(t, errors.Join(os.RemoveAll(cache), os.RemoveAll(unpacked)))
	alone := exec.CommandContext(t.Context(), filepath.Join(dir, "p"))
	alone.Env = []string{"PATH=" + t.TempDir()}
	finish(t, alone).expect(0, expected)
}

// useTheUnixBoard does as a user who has only the host's gcc: no Go, QEMU or cross compiler. It builds dir's p.cc into p.
func useTheUnixBoard(t *testing.T, installed, dir, cache, expected string) {
	onlyGCC := pathWith(t, words("gcc as ld ar")...)
	run := func(line string) result {
		cmd := command(t, dir, words(line)...)
		cmd.Path, cmd.Env = installed, []string{onlyGCC, "BACKPLANE_CACHE=" + cache}
		return finish(t, cmd)
	}
	run("run --board unix p.cc").expect(0, expected)
	run("cc --board unix -o p p.cc").expect(0, "")
	for line, want := range map[string]struct {
		status int
		stdout string
	}{
		"test --board unix p.cc": {0, `^1 passed`},
		"doctor --board unix":    {0, `^ok +unix +two SBCs`},
		"doctor":                 {1, `^PROBLEM +QEMU(?s:.*)^ok +unix +two SBCs`},
	} {
		if r := run(line); r.status != want.status || !regexp.MustCompile("(?m)"+want.stdout).MatchString(r.stdout) {
			t.Errorf("%s ended with %d:\n%s%s", line, r.status, r.stdout, r.stderr)
		}
	}
}

func TestTheDoctorSaysWhatToInstall(t *testing.T) {
	t.Parallel()
	old := commands(t, tools.QEMU.Command, "echo QEMU emulator version 6.2.0")
	for path, wanted := range map[string][]string{
		t.TempDir(): {"qemu-system-misc", "gcc-riscv64-unknown-elf", "picolibc-riscv64-unknown-elf", "install Go 1.26", "optional gdb", "optional gcc"},
		old:         {"6.2.0 is too old"},
	} {
		cmd := command(t, ".", "doctor")
		cmd.Env = append(cmd.Environ(), "PATH="+path)
		r := finish(t, cmd)
		for _, text := range wanted {
			if r.status != 1 || !strings.Contains(r.stdout, text) {
				t.Errorf("status %d, and no %q in:\n%s", r.status, text, r.stdout)
			}
		}
	}
}

func TestTheDoctorShowsEveryVersion(t *testing.T) {
	t.Parallel()
	r := finish(t, command(t, ".", "doctor"))
	for _, name := range words("QEMU compiler Go gdb gcc") {
		if !regexp.MustCompile(`(?m)^ok +` + name + ` +\d+\.\d+`).MatchString(r.stdout) {
			t.Errorf("no version of %s in:\n%s", name, r.stdout)
		}
	}
}

// The kernel is in the cache, built by the real Go.
func TestTheChoiceOfGoDecidesTheKernel(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", "int main(void) { return 7; }")
	finish(t, command(t, dir, "cc", "p.cc")).expect(0, "")
	run := func(programs ...string) result {
		cmd := command(t, dir, "run", "a.out")
		cmd.Env = append(cmd.Environ(), pathWith(t, tools.QEMU.Command)+":"+commands(t, programs...))
		return finish(t, cmd)
	}
	reporting := func(version string) string {
		return fmt.Sprintf(`echo '{"GOROOT": "/another/go", "GOVERSION": "%s"}'`, version)
	}
	run().expect(7, "")
	run("go", reporting("go1.99.1")).expect(125, "", "the go command is go1.99.1", `^    export GOTOOLCHAIN=go1\.\d+\.\d+$`)
	run("go", reporting("go1.27.0")).expect(125, "", "which is then cached", "/another/go/bin/go")
}

func TestACPUThatLacksAFeatureIsNamed(t *testing.T) {
	t.Parallel()
	qemu, err := tools.QEMU.Path()
	if err != nil {
		t.Fatal(err)
	}
	dir := folder(t, "p.cc", "int main(void) { return 0; }")
	finish(t, command(t, dir, "cc", "p.cc")).expect(0, "")
	noSv48 := "sv39=on"
	if strings.Contains(shell(t, ".", nil, qemu, "--version"), "version 7.") { // which has no such property
		noSv48 = "mmu=off"
	}
	for property, feature := range map[string]string{"zba=off": "Zba", "zbb=off": "Zbb", "zbs=off": "Zbs", "sstc=off": "Sstc", noSv48: "Sv48"} {
		wrapper := commands(t, tools.QEMU.Command, fmt.Sprintf(`exec %q "$@" -cpu rv64,%s`, qemu, property))
		for _, verb := range words("run monitor") {
			cmd := command(t, dir, verb, "--sbcs", "2", "a.out")
			cmd.Env = append(cmd.Environ(), "PATH="+wrapper+":"+os.Getenv("PATH"))
			finish(t, cmd).expect(125, "", "QEMU's CPU lacks (the )?"+feature)
		}
	}
}

func TestShellCompletion(t *testing.T) {
	t.Parallel()
	script := finish(t, command(t, ".", "completion", "bash")).stdout
	shell(t, folder(t, "script", script), nil, "bash", "-n", "script")
	for line, want := range map[string]string{"mon": "monitor", "run --sb": "--sbcs"} {
		if r := finish(t, command(t, ".", words("__complete "+line)...)); !strings.HasPrefix(r.stdout, want) {
			t.Errorf("%q completes to %q", line, r.stdout)
		}
	}
}
