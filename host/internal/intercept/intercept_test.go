//go:build amd64

package intercept_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/host/internal/intercept"
	"github.com/concurrent-c/backplane/internal/cc"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// build returns the executable of a source in testdata.
func build(t *testing.T, name string) string {
	source, out := "./testdata/"+name, filepath.Join(t.TempDir(), "program")
	var cmd *exec.Cmd
	switch filepath.Ext(name) {
	case ".cc":
		check(t, cc.Build(t.Context(), cc.Options{Board: cc.Unix, Diagnostics: t.Output()}, out, []string{source}))
		return out
	case ".c":
		cmd = exec.Command("gcc", "-pthread", "-o", out, source)
	case ".cpp":
		cmd = exec.Command("g++", "-o", out, source)
	default:
		cmd = exec.Command("go", "build", "-buildvcs=false", "-o", out, source)
		cmd.Env = append(cmd.Environ(), "CGO_ENABLED=0")
	}
	if text, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return out
}

// newFolder returns a folder that holds a file and a link to it.
func newFolder(t *testing.T) string {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	check(t, err, os.WriteFile(filepath.Join(dir, "given"), []byte("given text\n"), 0o755), os.Symlink("given", filepath.Join(dir, "link")))
	return dir
}

// contents gives the mode and the bytes of all that is beneath dir.
func contents(t *testing.T, dir string) map[string]string {
	found := map[string]string{}
	check(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err == nil {
			text, _ := os.ReadFile(path)
			found[strings.TrimPrefix(path, dir)] = fmt.Sprintf("%v %q", info.Mode(), text)
		}
		return err
	}))
	return found
}

// A remote is a Folder as another computer sees it. It counts the files that are open.
type remote struct {
	folder *files.Folder
	open   atomic.Int32
}

func newRemote(t *testing.T, dir string) *remote {
	folder, err := files.Open(dir, files.Options{})
	check(t, err)
	t.Cleanup(folder.Close)
	return &remote{folder: folder}
}

func (s *remote) Do(r files.Request) files.Reply {
	var sent files.Request
	if text, err := json.Marshal(r); err != nil || json.Unmarshal(text, &sent) != nil {
		return files.Reply{Errno: syscall.EIO}
	}
	reply := s.folder.Do(sent)
	if reply.Errno == 0 && r.Op == files.OpOpen {
		s.open.Add(1)
	} else if reply.Errno == 0 && r.Op == files.OpClose {
		s.open.Add(-1)
	}
	return reply
}

// run returns all that a program prints.
func run(t *testing.T, cmd *exec.Cmd, c intercept.Config) string {
	var output strings.Builder
	cmd.Stdout, cmd.Stderr = &output, &output
	s, err := intercept.Start(cmd, c)
	check(t, err)
	defer s.Close()
	if err := cmd.Wait(); err != nil {
		t.Errorf("%v\n%s", err, &output)
	}
	return output.String()
}

// runServed serves dir under the name of the folder that the program starts in, which must not change.
// Unless it is given one, the program gets that name as its argument.
func runServed(t *testing.T, dir, program string, args ...string) string {
	own, service := newFolder(t), newRemote(t, dir)
	if args == nil {
		args = []string{own}
	}
	cmd, before := exec.Command(program, args...), contents(t, own)
	cmd.Dir = own
	output := run(t, cmd, intercept.Config{Files: service, Dir: own})
	if after := contents(t, own); !maps.Equal(after, before) {
		t.Errorf("the program's own folder now holds %v", after)
	}
	if n := service.open.Load(); n != 0 {
		t.Errorf("%d files were left open", n)
	}
	return output
}

func TestAProgramDoesWhatItDoesPlainly(t *testing.T) {
	for _, name := range []string{"posix.c", "signals.c", "fstream.cpp", "gofiles", "board.cc"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			program, plain, served := build(t, name), newFolder(t), newFolder(t)
			cmd := exec.Command(program, plain)
			cmd.Dir = plain
			want, err := cmd.CombinedOutput()
			if err != nil {
				t.Fatalf("run plainly: %v\n%s", err, want)
			}
			if got := runServed(t, served, program); got != string(want) {
				t.Errorf("it printed\n%s\nand, run plainly,\n%s", got, want)
			}
			if got, want := contents(t, served), contents(t, plain); !maps.Equal(got, want) || maps.Equal(want, contents(t, newFolder(t))) {
				t.Errorf("it left\n%v\nand, run plainly,\n%v", got, want)
			}
		})
	}
}

func TestWhatIsRefused(t *testing.T) {
	t.Parallel()
	const want = `mmap(NULL, 1, PROT_READ, MAP_SHARED, fd, 0): ENODEV
chdir("."): EOPNOTSUPP
link("given", "new"): EPERM
symlink("given", "new"): EPERM
mkfifo("new", 0600): EPERM
chmod("given", 0): EOPNOTSUPP
fchmod(fd, 0): EOPNOTSUPP
futimens(fd, NULL): EOPNOTSUPP
flock(fd, LOCK_EX): ENOLCK
lockf(fd, F_LOCK, 0): ENOLCK
dup2(fd, 1): EOPNOTSUPP
open(alias, O_RDONLY): EOPNOTSUPP
open("../new", O_WRONLY | O_CREAT, 0600): EACCES
rename("given", own): EXDEV
execv("./given", argv): EACCES
bind(s, (struct sockaddr *)&address, sizeof address): EOPNOTSUPP
512 files, then EMFILE
`
	if got := runServed(t, newFolder(t), build(t, "refused.c"), filepath.Join(t.TempDir(), "own")); got != want {
		t.Errorf("it printed\n%s", got)
	}
}

func TestWhichPathsAreServed(t *testing.T) {
	t.Parallel()
	own := newFolder(t)
	check(t, os.WriteFile(filepath.Join(own, "given"), []byte("own text\n"), 0o644))
	for _, c := range []struct{ dir, path, want string }{
		{"/no/such/folder/", "/no/such/folder/given", "given text\n"},
		{"/no/such/folder", "/no/other/../such/folder/given", "given text\n"},
		{own + "/giv", own + "/given", "own text\n"},
		{"/", "/given", "given text\n"},
	} {
		if got := run(t, exec.Command("cat", c.path), intercept.Config{Files: newRemote(t, newFolder(t)), Dir: c.dir}); got != c.want {
			t.Errorf("with %s served, %s holds %q", c.dir, c.path, got)
		}
	}
}

func TestInputIsFetchedOnDemand(t *testing.T) {
	t.Parallel()
	program := build(t, "input.c")
	for _, service := range []files.Service{nil, newRemote(t, t.TempDir())} {
		theirs, ours, err := os.Pipe()
		check(t, err)
		defer theirs.Close()
		defer ours.Close()
		var wanted atomic.Int32
		cmd := exec.Command(program)
		cmd.Stdin = theirs
		output := run(t, cmd, intercept.Config{Files: service, Dir: "/served", WantInput: func() {
			wanted.Add(1)
			ours.WriteString("x")
		}})
		if wanted.Load() != 3 || strings.Count(output, " = 1\n") != 4 {
			t.Errorf("input was wanted %d times\n%s", wanted.Load(), output)
		}
	}
}

// The child's calls before its execve are trapped while this process's scheduler is held up by vfork.
func TestStartNeedsNoSpareProcessor(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	c := intercept.Config{Files: newRemote(t, newFolder(t)), Dir: "/served"}
	var starts sync.WaitGroup
	for range 4 {
		starts.Go(func() {
			if _, err := intercept.Start(exec.Command("/no/such/program"), c); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("a missing program gave %v", err)
			}
			runtime.GC()
		})
	}
	if got := run(t, exec.Command("cat", "given"), c); got != "given text\n" {
		t.Errorf("it printed %q", got)
	}
	starts.Wait()
}

func TestCloseEndsTheThreadThatStartedTheProgram(t *testing.T) {
	t.Parallel()
	silent, writer, err := os.Pipe()
	check(t, err)
	defer silent.Close()
	defer writer.Close()
	reading := make(chan struct{})
	cmd := exec.Command("cat")
	cmd.Stdin, cmd.SysProcAttr = silent, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	s, err := intercept.Start(cmd, intercept.Config{WantInput: sync.OnceFunc(func() { close(reading) })})
	check(t, err)
	<-reading
	s.Close()
	if cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGKILL {
		t.Errorf("it ended with %v", cmd.ProcessState)
	}
}

// Linux allows a process only one listener, so the test runs itself under a Supervisor.
func TestUnavailable(t *testing.T) {
	t.Parallel()
	const nested = "BACKPLANE_TEST_NESTED"
	if os.Getenv(nested) == "" {
		cmd := exec.Command(os.Args[0], "-test.run=^TestUnavailable$")
		cmd.Env = append(cmd.Environ(), nested+"=1", "GORACE=atexit_sleep_ms=0")
		run(t, cmd, intercept.Config{})
		return
	}
	cmd := exec.Command("true")
	if _, err := intercept.Start(cmd, intercept.Config{}); !errors.Is(err, intercept.ErrUnavailable) || cmd.Process != nil {
		t.Errorf("got %v, and the process %v", err, cmd.Process)
	}
}
