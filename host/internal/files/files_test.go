package files_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/internal/abi"
)

const create = abi.OpenRead | abi.OpenWrite | abi.OpenCreate

func path(name string) files.Path { return files.Path{Name: []byte(name)} }

func throughJSON[T any](t *testing.T, in T) (out T) {
	text, err := json.Marshal(in)
	if err := errors.Join(err, json.Unmarshal(text, &out)); err != nil {
		t.Error(err)
	}
	return out
}

// remote returns the Do of a Folder as another computer sees it.
func remote(t *testing.T, f *files.Folder) func(files.Request) files.Reply {
	return func(r files.Request) files.Reply { return throughJSON(t, f.Do(throughJSON(t, r))) }
}

func open(t *testing.T, dir string) *files.Folder {
	f, err := files.Open(dir, files.Options{Go: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.Close)
	return f
}

func TestRequests(t *testing.T) {
	dir := t.TempDir()
	if err := errors.Join(os.Symlink("d/\xff", filepath.Join(dir, "link")), os.Symlink(t.TempDir(), filepath.Join(dir, "out"))); err != nil {
		t.Fatal(err)
	}
	do := remote(t, open(t, dir))
	type (
		request = files.Request
		reply   = files.Reply
	)
	for i, step := range []struct {
		request request
		want    reply
	}{
		{request{Op: files.OpMkdir, Path: path("d"), Mode: 0o777}, reply{}},
		{request{Op: files.OpOpen, Path: path("d"), OnlyFolder: true}, reply{Value: 3}},
		{request{Op: files.OpOpen, Path: files.Path{Name: []byte("\xff"), At: 3}, Flags: create, Mode: 0o600}, reply{Value: 4}},
		{request{Op: files.OpWrite, FD: 4, Data: []byte("abcdef")}, reply{Value: 6}},
		{request{Op: files.OpPwrite, FD: 4, Data: []byte("X"), Offset: 1}, reply{Value: 1}},
		{request{Op: files.OpTruncate, FD: 4, Size: 4}, reply{}},
		{request{Op: files.OpSetAppend, FD: 4, Flags: abi.OpenAppend}, reply{}},
		{request{Op: files.OpWrite, FD: 4, Data: []byte("!")}, reply{Value: 1}},
		{request{Op: files.OpSync, FD: 4}, reply{}},
		{request{Op: files.OpPread, FD: 4, Size: 9, Offset: 1}, reply{Data: []byte("Xcd!")}},
		{request{Op: files.OpRead, FD: 4, Size: files.MaxData + 1}, reply{Errno: syscall.EINVAL}},
		{request{Op: files.OpReadlink, Path: path("link")}, reply{Data: []byte("d/\xff")}},
		{request{Op: files.OpOpen, Path: path("link"), NoFollow: true}, reply{Errno: syscall.ELOOP}},
		{request{Op: files.OpAccess, Path: path("link"), Mode: 4}, reply{}},
		{request{Op: files.OpAccess, Path: path("link"), Mode: 1}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpAccess, Path: path("out")}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpStat, Path: files.Path{Name: []byte("../.."), At: 3}}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpRename, Path: path("d"), To: path("e")}, reply{}},
		{request{Op: files.OpMkdir, Path: path("d"), Mode: 0o777}, reply{}},
		{request{Op: files.OpMkdir, Path: files.Path{Name: []byte("x"), At: 3}}, reply{Errno: syscall.ESTALE}},
		{request{Op: files.OpChdir, Path: path("e")}, reply{}},
		{request{Op: files.OpSymlink, Path: path("near"), To: path("\xff")}, reply{}},
		{request{Op: files.OpRealPath, Path: path("../e/./near")}, reply{Data: []byte("/dir/e/\xff")}},
		{request{Op: files.OpChdir, Path: path("near")}, reply{Errno: syscall.ENOTDIR}},
		{request{Op: files.OpChdir, Path: path("../..")}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpChdir, Path: path("/dir/out")}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpChdir, Path: path("/dir")}, reply{}},
		{request{Op: files.OpStat, Path: path("/dir/..")}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpStat, Path: path("/dire")}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpSymlink, Path: path("far"), To: path("/")}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpSymlink, Path: path("e/far"), To: path("..")}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpChmod, Path: path("out"), Mode: 0o700}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpSetTimes, Path: path("out")}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpSetTimes, Path: path("out/"), NoFollow: true}, reply{Errno: syscall.EACCES}},
		{request{Op: files.OpSetTimes, Path: path("out"), NoFollow: true}, reply{}},
		{request{}, reply{Errno: syscall.EINVAL}},
	} {
		if got := do(step.request); !reflect.DeepEqual(got, step.want) {
			t.Errorf("step %d: got %+v, want %+v", i, got, step.want)
		}
	}
	if got := do(request{Op: files.OpStat, Path: path("link"), NoFollow: true}); got.Stat.Mode&syscall.S_IFMT != syscall.S_IFLNK {
		t.Errorf("lstat gave %+v", got)
	}
}

func TestAPlainFileMovesOutOfTheScratchFolder(t *testing.T) {
	dir := t.TempDir() // on the same file system as the scratch folder
	f, temporary := open(t, dir), path(abi.GoScratch+"/f")
	f.Do(files.Request{Op: files.OpOpen, Path: temporary, Flags: create, Mode: 0o600})
	err := f.Do(files.Request{Op: files.OpRename, Path: temporary, To: path("kept")}).Err()
	if _, missing := os.Stat(filepath.Join(dir, "kept")); err != nil || missing != nil {
		t.Error(err, missing)
	}
}

func TestALongListingComesInParts(t *testing.T) {
	const count = 1000
	dir := t.TempDir()
	for i := range count {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("%0250d", i)), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	do, seen, parts := remote(t, open(t, dir)), map[string]int{}, 0
	for r := (files.Request{Op: files.OpList, Path: path(".")}); parts == 0 || r.Offset != 0; parts++ {
		reply := do(r)
		for _, e := range reply.Entries {
			if seen[string(e.Name)]++; seen[string(e.Name)] > 1 {
				t.Fatalf("%s came twice", e.Name)
			}
		}
		r.Offset = reply.Value
	}
	if len(seen) != count+2 || parts < 2 {
		t.Errorf("%d names in %d parts", len(seen), parts)
	}
}

func TestMachinesShareFilesButNotDescriptors(t *testing.T) {
	first := open(t, t.TempDir())
	data := make([]byte, 2*files.MaxData+1)
	rand.NewChaCha8([32]byte{}).Read(data)
	var machines sync.WaitGroup
	for i := range int64(3) {
		machines.Go(func() {
			f := first.Share()
			defer f.Close()
			if got := f.Do(files.Request{Op: files.OpOpen, Path: path(abi.GoScratch + "/f"), Flags: create, Mode: 0o600}); got.Value != 3 {
				t.Errorf("open gave %+v", got)
			}
			offset, back := i*int64(len(data)), make([]byte, len(data))
			_, err := files.Transfer(f.Do, files.Request{Op: files.OpPwrite, FD: 3, Offset: offset}, data)
			_, err2 := files.Transfer(f.Do, files.Request{Op: files.OpPread, FD: 3, Offset: offset}, back)
			if err := errors.Join(err, err2); err != nil || !bytes.Equal(back, data) {
				t.Errorf("machine %d did not read what it wrote: %v", i, err)
			}
		})
	}
	machines.Wait()
	stat, late := files.Request{Op: files.OpStat, Path: path(abi.GoScratch + "/f")}, first.Share()
	if got := first.Do(stat); got.Stat.Size != 3*int64(len(data)) {
		t.Errorf("stat gave %+v", got)
	}
	first.Close()
	if got := late.Do(stat); got.Errno != syscall.EIO {
		t.Errorf("after Close, stat gave %+v", got)
	}
}

// FuzzFolder makes a request of every few bytes. None may panic, or reach what is beside the folder.
func FuzzFolder(f *testing.F) {
	const requestSize = 12
	paths := []string{"a", "b", "a/b", ".", "..", "../outside", "link", "link/", "up/outside", "", "/", "a\x00b", "/dev/zero", abi.DirPath + "/a", abi.DirPath + "/../outside", abi.GoScratch + "/a", abi.GoScratch + "/..", strings.Repeat("n", 5000)}
	numbers := []int64{0, 0, 1, 2, 3, 3, 4, 5, 4096, files.MaxData + 1, -1, math.MaxInt64, math.MinInt64}
	random := rand.NewChaCha8([32]byte{})
	for range 8 {
		input := make([]byte, 200*requestSize)
		random.Read(input)
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		parent := t.TempDir()
		dir, outside := filepath.Join(parent, "dir"), filepath.Join(parent, "outside")
		if err := errors.Join(os.Mkdir(dir, 0o777), os.WriteFile(outside, []byte("kept"), 0o666), os.Symlink(outside, filepath.Join(dir, "link")), os.Symlink("..", filepath.Join(dir, "up"))); err != nil {
			t.Fatal(err)
		}
		before, _ := os.Stat(outside)
		folder := open(t, dir)
		for ; len(input) >= requestSize; input = input[requestSize:] {
			number := func(i int) int64 { return numbers[int(input[i])%len(numbers)] }
			name := func(i int) files.Path {
				return files.Path{Name: []byte(paths[int(input[i])%len(paths)]), At: uint64(number(i+1)) * uint64(input[i+1]>>7)}
			}
			r := files.Request{
				Op: files.Op(input[0]) % (files.OpRandom + 2), Path: name(1), To: name(3), FD: uint64(number(5)), Flags: abi.OpenFlags(input[6]) | abi.OpenFlags(input[7]&input[8]&1)*abi.OpenZone,
				Mode: 0o700 | uint32(input[7])<<9, NoFollow: input[8]&3 == 0, OnlyFile: input[8]&12 == 0, OnlyFolder: input[8]&48 == 0,
				Offset: number(9), Whence: uint64(number(10)), Size: number(11), Data: input[:input[11]%requestSize],
				Times: abi.FileTimes{Modified: number(9)}, Lock: abi.FileLock{Flags: uint64(number(9)), Type: uint64(number(10)), Length: number(11)},
			}
			if back := throughJSON(t, r); !reflect.DeepEqual(back, r) {
				t.Fatalf("JSON made %+v of %+v", back, r)
			}
			reply := folder.Do(r)
			if back := throughJSON(t, reply); !reflect.DeepEqual(back, reply) {
				t.Fatalf("JSON made %+v of %+v", back, reply)
			}
		}
		if after, err := os.Stat(outside); err != nil || after.Mode() != before.Mode() || !after.ModTime().Equal(before.ModTime()) {
			t.Errorf("the file beside the folder is now %+v: %v", after, err)
		}
		entries, _ := os.ReadDir(parent)
		if text, _ := os.ReadFile(outside); string(text) != "kept" || len(entries) != 2 {
			t.Errorf("beside the folder there is now %v, and %q", entries, text)
		}
	})
}
