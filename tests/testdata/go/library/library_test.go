// Package library uses the standard library as ordinary programs do. Its tests pass under plain go test
// on Linux, which is the reference, and on the SBCs. They change only files that they have made.
package library

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"
	"time"
)

func ok(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errorOf[T any](_ T, err error) error { return err }

func same[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func fails(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got the error %v, want %v", err, want)
	}
}

func write(name, text string) error { return os.WriteFile(name, []byte(text), 0o644) }

func text(name string) string { return string(must(os.ReadFile(name))) }

// inBoth runs a test in a new folder beneath the current one, and in a temporary folder.
func inBoth(t *testing.T, test func(t *testing.T, dir string)) {
	t.Run("current", func(t *testing.T) {
		dir := must(filepath.Abs(must(os.MkdirTemp(".", "work"))))
		t.Cleanup(func() { ok(t, os.RemoveAll(dir)) })
		t.Chdir(dir)
		test(t, dir)
	})
	t.Run("temporary", func(t *testing.T) {
		dir := t.TempDir()
		t.Chdir(dir)
		test(t, dir)
	})
}

func TestOffsetsAndSizes(t *testing.T) {
	t.Chdir(t.TempDir())
	f := must(os.Create("f"))
	defer f.Close()
	must(f.WriteString("abcdef"))
	must(f.WriteAt([]byte("XY"), 8))
	data := make([]byte, 9)
	n, err := f.ReadAt(data, 4)
	same(t, string(data[:n]), "ef\x00\x00XY")
	fails(t, err, io.EOF)
	same(t, must(f.Seek(0, io.SeekCurrent)), 6)
	ok(t, f.Truncate(3), f.Sync())
	same(t, text("f"), "abc")
	ok(t, os.Truncate("f", 4))
	same(t, text("f"), "abc\x00")
	fails(t, f.Truncate(-1), syscall.EINVAL)
	fails(t, os.Truncate("missing", 0), fs.ErrNotExist)
	fails(t, os.Truncate(".", 0), syscall.EISDIR)

	long := bytes.Repeat([]byte("0123456"), 400_000)
	same(t, must(f.WriteAt(long, 1<<32)), len(long))
	same(t, must(f.Stat()).Size(), 1<<32+int64(len(long)))
	back := make([]byte, len(long)+1)
	must(f.Seek(1<<32, io.SeekStart))
	same(t, bytes.Equal(back[:must(f.Read(back))], long), true)
	clear(back)
	same(t, bytes.Equal(back[:must(f.ReadAt(back[:len(long)], 1<<32))], long), true)
}

func TestOpenFlagsAndCopying(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, write("a", "one"), write("b", "two"))
	from, to := must(os.Open("a")), must(os.OpenFile("b", os.O_WRONLY|os.O_APPEND, 0))
	same(t, must(io.Copy(to, from)), 3)
	fails(t, errorOf(from.WriteString("x")), syscall.EBADF)
	fails(t, errorOf(from.ReadDir(0)), syscall.ENOTDIR)
	ok(t, from.Close(), to.Close())
	same(t, text("b"), "twoone")
	fails(t, errorOf(os.OpenFile("a", os.O_CREATE|os.O_EXCL, 0o600)), fs.ErrExist)
	fails(t, errorOf(os.ReadDir("a")), syscall.ENOTDIR)
	fails(t, errorOf(os.ReadFile(".")), syscall.EISDIR)
	fails(t, errorOf(os.Open("")), fs.ErrNotExist)
	fails(t, errorOf(os.Open(strings.Repeat("n", 9000))), syscall.ENAMETOOLONG)
}

func TestCurrentFolder(t *testing.T) {
	inBoth(t, func(t *testing.T, dir string) {
		same(t, must(os.Getwd()), dir)
		ok(t, os.MkdirAll(filepath.Join(dir, "a/b"), 0o755), os.Chdir("a/b"), write("../f", "x"))
		same(t, must(filepath.Abs("../f")), filepath.Join(must(filepath.EvalSymlinks(dir)), "a/f"))
		same(t, text(must(filepath.Abs("../f"))), "x")
		fails(t, os.Chdir("../f"), syscall.ENOTDIR)
		fails(t, os.Chdir("missing"), fs.ErrNotExist)
		up := must(os.Open(".."))
		ok(t, up.Chdir(), up.Close())
		same(t, text("f"), "x")
		fails(t, os.Remove(filepath.Join(dir, "a")), syscall.ENOTEMPTY)
	})
}

func TestFilesBesideTheSource(t *testing.T) {
	_, file, _, _ := runtime.Caller(0)
	same(t, text(file), text("library_test.go"))
}

func TestModesAndTimes(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, write("f", ""), os.Chmod("f", 0o751))
	same(t, must(os.Stat("f")).Mode(), 0o751)
	f := must(os.Open("f"))
	defer f.Close()
	ok(t, f.Chmod(0o600), f.Chown(-1, -1), os.Chown("f", os.Getuid(), os.Getgid()), syscall.Access("f", 6))
	same(t, must(f.Stat()).Mode(), 0o600)
	fails(t, syscall.Access("f", 1), syscall.EACCES)
	fails(t, os.Chown("missing", -1, -1), fs.ErrNotExist)

	accessed, modified := time.Unix(1e9, 0), time.Unix(15e8, 0)
	ok(t, os.Chtimes("f", accessed, accessed), os.Chtimes("f", time.Time{}, modified))
	info := must(os.Stat("f"))
	same(t, info.ModTime(), modified)
	same(t, info.Sys().(*syscall.Stat_t).Atim.Sec, accessed.Unix())

	old := syscall.Umask(0o077)
	ok(t, write("private", ""), os.Mkdir("folder", 0o777))
	same(t, syscall.Umask(old), 0o077)
	same(t, must(os.Stat("private")).Mode(), 0o600)
	same(t, must(os.Stat("folder")).Mode(), fs.ModeDir|0o700)
}

func TestLinks(t *testing.T) {
	inBoth(t, func(t *testing.T, dir string) {
		ok(t, os.Mkdir("d", 0o755), write("d/f", "x"), os.Link("d/f", "hard"), os.Symlink("d/f", "near"),
			os.Symlink(filepath.Join(dir, "d"), "far"), os.Symlink("none", "broken"), os.Symlink(filepath.Join(dir, "loop"), "loop"))
		for _, name := range []string{"hard", "near", "far/f"} {
			same(t, text(name), "x")
			same(t, os.SameFile(must(os.Stat(name)), must(os.Stat("d/f"))), true)
		}
		same(t, os.SameFile(must(os.Lstat("near")), must(os.Stat("near"))), false)
		same(t, must(os.Lstat("far")).Mode().Type(), fs.ModeSymlink)
		same(t, must(os.Readlink("near")), "d/f")
		same(t, must(os.Readlink("far")), filepath.Join(dir, "d"))
		same(t, must(filepath.EvalSymlinks("far/f")), must(filepath.EvalSymlinks(filepath.Join(dir, "d/f"))))
		fails(t, errorOf(os.Readlink("hard")), syscall.EINVAL)
		fails(t, errorOf(os.Stat("broken")), fs.ErrNotExist)
		fails(t, errorOf(os.Stat("loop")), syscall.ELOOP)
		fails(t, os.Symlink("d", "near"), fs.ErrExist)
		fails(t, errorOf(os.OpenFile("near", syscall.O_NOFOLLOW, 0)), syscall.ELOOP)

		var walked []string
		ok(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
			walked = append(walked, path+":"+entry.Type().String()[:1])
			return err
		}))
		same(t, strings.Join(walked, " "), ".:d broken:L d:d d/f:- far:L hard:- loop:L near:L")

		ok(t, write("far/g", "y"), os.Rename("far/g", "far/h"), os.RemoveAll("far"))
		same(t, text("d/h"), "y")
	})
}

func TestALinkUpwards(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, os.Mkdir("d", 0o755), write("f", "x"), os.Symlink("../f", "d/up"))
	same(t, text("d/up"), "x")
}

var tree = fstest.MapFS{"a": {Data: []byte("one")}, "d/b": {Data: []byte("two")}, "d/empty": {Mode: fs.ModeDir}, "link": {Mode: fs.ModeSymlink, Data: []byte("d/b")}}

func TestDirFS(t *testing.T) {
	inBoth(t, func(t *testing.T, dir string) {
		ok(t, os.CopyFS(".", tree), fstest.TestFS(os.DirFS(dir), "a", "d/b", "link"))
	})
}

func TestRoot(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, os.CopyFS("root", tree), write("outside", ""), os.Symlink("../outside", "root/out"))
	root := must(os.OpenRoot("root"))
	defer root.Close()
	for _, name := range []string{"../outside", "out"} {
		if _, err := root.ReadFile(name); err == nil || !strings.Contains(err.Error(), "escapes") {
			t.Errorf("%s: %v", name, err)
		}
	}
	when := time.Unix(1e9, 0)
	ok(t, root.Remove("out"), root.MkdirAll("x/y", 0o755), root.WriteFile("x/y/f", []byte("three"), 0o644), root.Rename("x/y/f", "d/c"), root.RemoveAll("x"),
		root.Link("d/c", "hard"), root.Symlink("d/c", "soft"), root.Chmod("soft", 0o600), root.Chtimes("soft", when, when))
	info := must(root.Stat("hard"))
	same(t, fmt.Sprint(info.Mode(), info.ModTime().Equal(when), info.Size()), "-rw------- true 5")
	same(t, must(root.Readlink("soft")), "d/c")
	inner := must(root.OpenRoot("d"))
	ok(t, fstest.TestFS(inner.FS(), "b", "c"), inner.Close())
}

func TestALongListing(t *testing.T) {
	t.Chdir(t.TempDir())
	var want, got []string
	for i := range 60 {
		want = append(want, fmt.Sprintf("%0250d", i))
		ok(t, os.Mkdir(want[i], 0o755))
	}
	folder := must(os.Open("."))
	defer folder.Close()
	for names, err := folder.Readdirnames(7); err != io.EOF; names, err = folder.Readdirnames(7) {
		ok(t, err)
		got = append(got, names...)
	}
	slices.Sort(got)
	same(t, slices.Equal(got, want), true)
}

func TestDevNullAndPipes(t *testing.T) {
	null := must(os.OpenFile(os.DevNull, os.O_RDWR, 0))
	defer null.Close()
	same(t, must(null.WriteString("gone")), 4)
	same(t, len(must(io.ReadAll(null))), 0)
	same(t, must(os.Stat(os.DevNull)).Mode().Type(), fs.ModeDevice|fs.ModeCharDevice)

	r, w, err := os.Pipe()
	ok(t, err)
	defer r.Close()
	same(t, must(r.Stat()).Mode().Type(), fs.ModeNamedPipe)
	fails(t, errorOf(r.Seek(0, io.SeekStart)), syscall.ESPIPE)
	fails(t, errorOf(r.WriteString("x")), syscall.EBADF)
	go func() {
		w.WriteString("through")
		w.Close()
	}()
	same(t, string(must(io.ReadAll(r))), "through")
}

func TestFileLocks(t *testing.T) {
	t.Chdir(t.TempDir())
	first, second := must(os.Create("f")), must(os.Open("f"))
	defer second.Close()
	record := syscall.Flock_t{Type: syscall.F_WRLCK, Len: 1}
	ok(t, syscall.FcntlFlock(first.Fd(), syscall.F_SETLKW, &record), syscall.FcntlFlock(first.Fd(), syscall.F_GETLK, &record))
	same(t, record.Type, syscall.F_UNLCK) // a program's own lock is not in its way

	ok(t, syscall.Flock(int(first.Fd()), syscall.LOCK_EX))
	fails(t, syscall.Flock(int(second.Fd()), syscall.LOCK_SH|syscall.LOCK_NB), syscall.EWOULDBLOCK)
	fails(t, syscall.Flock(int(second.Fd()), syscall.LOCK_SH|syscall.LOCK_UN), syscall.EINVAL)
	go first.Close()
	ok(t, syscall.Flock(int(second.Fd()), syscall.LOCK_SH))
}

func TestLoopback(t *testing.T) {
	listener := must(net.Listen("tcp", "localhost:0"))
	go func() {
		c := must(listener.Accept())
		io.Copy(c, c)
		c.Close()
	}()
	c := must(net.Dial("tcp", listener.Addr().String())).(*net.TCPConn)
	defer c.Close()
	ok(t, c.SetReadDeadline(time.Now().Add(time.Millisecond)))
	fails(t, errorOf(c.Read(make([]byte, 1))), os.ErrDeadlineExceeded)
	ok(t, c.SetReadDeadline(time.Time{}), errorOf(c.Write([]byte("echo"))), c.CloseWrite())
	same(t, string(must(io.ReadAll(c))), "echo")
	ok(t, listener.Close())
	fails(t, errorOf(listener.Accept()), net.ErrClosed)
}

func TestTheProcess(t *testing.T) {
	same(t, os.Getpid() > 0 && os.Getppid() >= 0 && os.Getuid() >= 0 && os.Getegid() >= 0, true)
	must(os.Getgroups())
	same(t, must(os.Hostname()) != "", true)
	same(t, filepath.IsAbs(must(os.Executable())), true)
	same(t, filepath.Base(must(os.Executable())), filepath.Base(os.Args[0]))

	ctx, stop := signal.NotifyContext(t.Context(), os.Interrupt)
	ok(t, ctx.Err())
	stop()
	fails(t, ctx.Err(), context.Canceled)
}

// Both runs have a limit of ten minutes.
func TestDeadline(t *testing.T) {
	deadline, set := t.Deadline()
	if left := time.Until(deadline); !set || left <= 0 || left > 10*time.Minute {
		t.Errorf("the deadline is %v", deadline)
	}
}

// This is loaded before most packages have been initialized.
var newYork, errNewYork = time.LoadLocation("America/New_York")

// Both runs have TZ=Asia/Tokyo.
func TestZones(t *testing.T) {
	ok(t, errNewYork)
	noon := time.Date(2024, time.July, 1, 12, 0, 0, 0, time.UTC)
	same(t, noon.Local().Format("15:04 MST"), "21:00 JST")
	same(t, noon.In(newYork).Format("15:04 MST"), "08:00 EDT")
	same(t, noon.AddDate(50, 6, 0).In(newYork).Format("15:04 MST"), "07:00 EST")
	same(t, fmt.Sprint(errorOf(time.LoadLocation("Moon/Base"))), "unknown time zone Moon/Base")
}
