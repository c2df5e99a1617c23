package files_test

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/internal/abi"
)

func TestOnlyGrantedZonesAreRead(t *testing.T) {
	const zone = "TZif and the rest"
	dir, outside := t.TempDir(), t.TempDir()
	for name, text := range map[string]string{dir + "/own": zone, outside + "/one": zone, outside + "/other": zone, outside + "/all/zone": zone, outside + "/all/secret": "kept"} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	named := files.Options{Go: true, Env: []string{"TZ=:" + outside + "/one", "ZONEINFO=" + outside + "/all/", "TZ=" + outside + "/other"}}
	seeded := named
	seeded.Seeded = true
	for _, c := range []struct {
		options    files.Options
		name, text string
		errno      syscall.Errno
	}{
		{named, "own", zone, 0},
		{named, outside + "/one", zone, 0},
		{named, outside + "/all/zone", zone, 0},
		{named, outside + "/all/secret", "", 0},
		{named, outside + "/all", "", syscall.EISDIR},
		{named, outside + "/other", "", syscall.ENOENT},
		{named, outside + "/all/../other", "", syscall.ENOENT},
		{named, "/usr/share/zoneinfo/../../.." + outside + "/other", "", syscall.ENOENT},
		{seeded, outside + "/one", zone, 0},
		{seeded, "/etc/localtime", "", syscall.ENOENT},
		{seeded, "/usr/share/zoneinfo//localtime", "", syscall.ENOENT},
		{files.Options{Env: named.Env}, outside + "/one", "", syscall.EACCES},
	} {
		f, err := files.Open(dir, c.options)
		if err != nil {
			t.Fatal(err)
		}
		opened := f.Do(files.Request{Op: files.OpOpen, Path: path(c.name), Flags: abi.OpenRead | abi.OpenZone})
		read := f.Do(files.Request{Op: files.OpRead, FD: uint64(opened.Value), Size: 99})
		if opened.Errno != c.errno || string(read.Data) != c.text {
			t.Errorf("%s gave %q and the error %d, want %q and %d", c.name, read.Data, opened.Errno, c.text, c.errno)
		}
		f.Close()
	}
}
