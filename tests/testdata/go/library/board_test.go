//go:build tamago

package library

import (
	"io"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

// These tests are of what holds only on the SBCs.

// The folder above this package's has a file "secret", to which the link "out" leads by its absolute path.
func TestNothingOutsideIsReached(t *testing.T) {
	_, file, _, _ := runtime.Caller(0)
	secret := filepath.Join(file, "../../secret")
	temporary := filepath.Join(t.TempDir(), "link")
	ok(t, os.Symlink(secret, temporary))
	for _, name := range []string{"../secret", "/dir/../secret", os.TempDir() + "/../secret", secret, filepath.Dir(file) + "/../secret", "out", temporary} {
		for _, err := range []error{
			errorOf(os.ReadFile(name)), errorOf(os.Stat(name)), write(name, "lost"), os.Truncate(name, 0),
			os.Chmod(name, 0), os.Chtimes(name, time.Now(), time.Now()), os.Chdir(name),
		} {
			fails(t, err, fs.ErrPermission)
		}
		fails(t, errorOf(syscall.Openat(syscall.AT_ZONEINFO, name, syscall.O_RDONLY, 0)), fs.ErrNotExist)
	}
	for _, name := range []string{"../secret", secret} {
		fails(t, os.Symlink(name, "new"), fs.ErrPermission)
		fails(t, os.Link(name, "new"), fs.ErrPermission)
		fails(t, os.Rename(name, "new"), fs.ErrPermission)
		fails(t, os.Remove(name), fs.ErrPermission)
	}
	fails(t, os.Rename(temporary, "new"), syscall.EXDEV)
	fails(t, os.Rename(filepath.Dir(temporary), "new"), syscall.EXDEV)
	fails(t, os.Link(temporary, "new"), syscall.EXDEV)
}

func moveAndRead(_ *tasks.Task, fd uintptr) string {
	if err := os.Chdir("d"); err != nil {
		return err.Error()
	}
	f := os.NewFile(fd, "shared")
	defer f.Close()
	return string(must(io.ReadAll(f)))
}

func TestSBCsShareTheCurrentFolderAndDescriptors(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	ok(t, os.Mkdir("d", 0o755), write("f", "x"))
	fd := must(syscall.Open("f", syscall.O_RDONLY, 0))
	tasks.Run(func(task *tasks.Task) { same(t, must(smp.Call(task, smp.Count()-1, moveAndRead, uintptr(fd))), "x") })
	same(t, must(os.Getwd()), dir+"/d")
}

func TestWhatIsLackingGivesAnError(t *testing.T) {
	fails(t, exec.Command("./library_test.go").Run(), syscall.ENOSYS)
	fails(t, errorOf(net.Dial("tcp", "127.0.0.1:1")), syscall.ECONNREFUSED)
	if _, err := net.LookupHost("name.invalid"); err == nil {
		t.Error("a name was found")
	}
	fails(t, os.Stdin.SetDeadline(time.Now()), os.ErrNoDeadline)
	fails(t, errorOf(syscall.Dup(0)), syscall.ENOSYS)
	fails(t, os.Chown("library_test.go", 1, 1), syscall.EPERM)
}
