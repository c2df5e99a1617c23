package tests

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/toolchain"
)

// userModule returns a tidy module outside the checkout, with spaces in its path.
func userModule(t *testing.T) string {
	checkout, _ := filepath.Abs("..")
	mod := fmt.Sprintf("module example.com/user\n\ngo 1.26.4\n\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", toolchain.Module, checkout)
	dir := filepath.Join(folder(t, "my work/my module/go.mod", mod), "my work", "my module")
	if err := os.CopyFS(dir, os.DirFS("testdata/go/user")); err != nil {
		t.Fatal(err)
	}
	goSucceeds(t, dir, "mod tidy")
	return dir
}

// plainGo runs the go command with no other program in reach.
func plainGo(t *testing.T, dir string, args ...string) result {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "CGO_ENABLED=0", "PATH="+t.TempDir())
	return finish(t, cmd)
}

func goSucceeds(t *testing.T, dir, line string) {
	t.Helper()
	if r := plainGo(t, dir, words(line)...); r.status != 0 {
		t.Fatalf("go %s:\n%s%s", line, r.stdout, r.stderr)
	}
}

// tidily runs backplane, which must leave nothing in TMPDIR or in dir.
func tidily(t *testing.T, dir, stdin string, args ...string) result {
	t.Helper()
	temp := t.TempDir()
	files := func() (paths []string) {
		for _, root := range []string{dir, temp} {
			filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error { paths = append(paths, path); return err })
		}
		return paths
	}
	before, cmd := files(), command(t, dir, args...)
	cmd.Stdin, cmd.Env = strings.NewReader(stdin), append(os.Environ(), "TMPDIR="+temp)
	r := finish(t, cmd)
	if after := files(); !slices.Equal(before, after) {
		t.Errorf("files before: %q\nafter: %q", before, after)
	}
	return r
}

func TestGoProgramInAUsersModule(t *testing.T) {
	t.Parallel()
	dir, granted := userModule(t), folder(t, "in.txt", "data")
	input := make([]byte, 3<<20+17)
	rand.NewChaCha8([32]byte{}).Read(input)
	tidily(t, dir, string(input), "run", "--dir", granted, "./tool", "--", "a b", "").expect(3, string(input)+`hello ["a b" ""]`+"\n")
	if text := read(t, granted, "out.txt"); text != "data!" {
		t.Errorf("out.txt holds %q", text)
	}
	tidily(t, dir, "", "run", "./broken").expect(125, "", `main.go:3:15: undefined: missing`)
	plainGo(t, dir, "run", "./tool").expect(1, "hello []\n", `^exit status 3`)

	goSucceeds(t, dir, "mod vendor")
	tidily(t, dir, "", "run", "./tool").expect(3, "hello []\n")
	plainGo(t, dir, "run", "./tool").expect(1, "hello []\n", `^exit status 3`)

	workspace := filepath.Dir(dir)
	if err := os.WriteFile(filepath.Join(workspace, "go.work"), []byte("go 1.26.4\n\nuse \"./my module\"\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	tidily(t, workspace, "", "run", "my module/tool").expect(3, "hello []\n")
}

func TestGoTestsInAUsersModule(t *testing.T) {
	t.Parallel()
	dir, junit := userModule(t), filepath.Join(t.TempDir(), "junit.xml")
	check := func(status int, want map[string]string, args ...string) {
		t.Helper()
		r := tidily(t, dir, "", append([]string{"test", "--sbcs", "2", "--json", "--junit", junit, "--artifacts", t.TempDir()}, args...)...)
		var report struct {
			Results []struct{ Path, Case, Verdict, Stdout, Stderr string }
		}
		if err := json.Unmarshal([]byte(r.stdout), &report); err != nil {
			t.Fatal(err, r.stderr)
		}
		got := map[string]string{}
		for _, c := range report.Results {
			got[c.Path+" "+c.Case] = c.Verdict
			if c.Case == "TestFatal" && (!strings.Contains(c.Stdout, "on purpose") || strings.Contains(c.Stdout, "not reached")) ||
				c.Case == "TestStuck" && !strings.Contains(c.Stderr, "m.Wait()") {
				t.Errorf("%+v", c)
			}
		}
		if r.status != status || !maps.Equal(got, want) {
			t.Errorf("status %d, %v\n%s", r.status, got, r.stderr)
		}
	}
	check(1, map[string]string{
		"dies TestFine": "passed", "dies TestStuck": "failed", "plain/main.go ": "passed",
		"lib TestFiles": "passed", "lib TestFatal": "failed", "lib TestSkip": "skipped", "lib Example": "passed",
	}, "./...")
	if text := read(t, junit); !strings.Contains(text, `<testcase classname="lib" name="TestFiles sbcs=2"`) {
		t.Error(text)
	}
	check(0, map[string]string{"lib TestFiles": "passed"}, "--run", "Files", "./lib")

	r := plainGo(t, dir, "test", "./dies")
	if r.status != 1 || !strings.Contains(r.stdout, "main (pid 1) on SBC 0 waits in Wait for dies.TestStuck.func1.1 (pid 2)\n    at dies_test.go:") {
		t.Errorf("status %d\n%s%s", r.status, r.stdout, r.stderr)
	}
}

func TestGoExamplesPrintTheSameBothWays(t *testing.T) {
	t.Parallel()
	for _, name := range words("bank sieve wordcount") {
		path, input := "../examples/"+name, "the quick fox and the lazy dog\nand the end\n"
		here, there := exec.Command("go", "run", path), command(t, ".", "run", path)
		here.Stdin, there.Stdin = strings.NewReader(input), strings.NewReader(input)
		r := finish(t, here)
		if r.expect(0, r.stdout); r.stdout == "" {
			t.Errorf("%s prints nothing", name)
		}
		finish(t, there).expect(0, r.stdout)
	}
}

func TestAGoFolderWithoutAModuleIsToldWhatToDo(t *testing.T) {
	t.Parallel()
	dir := folder(t, "main.go", "package main\n\nfunc main() {}\n")
	finish(t, command(t, dir, "run", ".")).expect(125, "", `has no go.mod.*"go mod init example"`)
	goSucceeds(t, dir, "mod init example")
	finish(t, command(t, dir, "run", ".")).expect(0, "")
}
