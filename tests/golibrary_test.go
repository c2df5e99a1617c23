package tests

import (
	"archive/zip"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestGoLibraryWorksAsOnLinux(t *testing.T) {
	t.Parallel()
	dir := folder(t, "go.mod", "module example.com/user\n\ngo 1.26.4\n", "secret", "kept")
	library, secret := filepath.Join(dir, "library"), filepath.Join(dir, "secret")
	if err := errors.Join(os.CopyFS(library, os.DirFS("testdata/go/library")), os.Symlink(secret, filepath.Join(library, "out"))); err != nil {
		t.Fatal(err)
	}
	plain := exec.CommandContext(t.Context(), "go", words("test -v -vet=off -timeout 10m ./library")...)
	board := command(t, dir, words("test --sbcs 2 --timeout 10m example.com/user/library")...)
	plain.Dir = dir
	for _, cmd := range []*exec.Cmd{plain, board} {
		cmd.Env = append(cmd.Environ(), "TZ=Asia/Tokyo", "CGO_ENABLED=0")
		if r := finish(t, cmd); r.status != 0 || !strings.Contains(r.stdout, " TestZones ") {
			t.Errorf("%s: status %d\n%s%s", cmd, r.status, r.stdout, r.stderr)
		}
	}
	if text := read(t, secret); text != "kept" {
		t.Errorf("the file outside now holds %q", text)
	}
}

func TestGoTimeZones(t *testing.T) {
	t.Parallel()
	archive := strings.TrimSpace(plainGo(t, ".", "env", "GOROOT").stdout) + "/lib/time/zoneinfo.zip"
	zones, err := zip.OpenReader(archive)
	if err != nil {
		t.Fatal(err)
	}
	defer zones.Close()
	lisbon, err := fs.ReadFile(zones, "Europe/Lisbon")
	if err != nil {
		t.Fatal(err)
	}
	outside := folder(t, "Own/Zone", string(lisbon), "Asia/Tokyo", string(lisbon))
	native, image := filepath.Join(t.TempDir(), "zones"), filepath.Join(t.TempDir(), "zones.img")
	finish(t, command(t, ".", "cc", "-o", image, "testdata/go/zones")).expect(0, "")
	goSucceeds(t, ".", "build -o "+native+" ./testdata/go/zones")

	names := words("Asia/Tokyo Own/Zone Asia")
	with := func(env string, cmd *exec.Cmd) result {
		cmd.Args = append(cmd.Args, names...)
		cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool {
			return strings.HasPrefix(v, "TZ=") || strings.HasPrefix(v, "ZONEINFO=")
		}), append(words(env), "GOROOT=/nowhere")...)
		return finish(t, cmd)
	}
	onBoard := func(env, flags string) result {
		return with(env, command(t, ".", append(words("run --sbcs 1 "+flags), "--dir", t.TempDir(), image, "--")...))
	}
	for _, c := range []struct{ env, flags string }{
		{"", ""}, // /etc/localtime
		{"TZ=", ""},
		{"TZ=Moon/Base ZONEINFO=" + archive, ""},
		{"TZ=:Asia/Tokyo", ""},
		{"TZ=" + outside + "/Own/Zone ZONEINFO=" + outside, "--machines 2"},
	} {
		onBoard(c.env, c.flags).expect(0, with(c.env, exec.Command(native)).stdout)
	}

	// Under a seed the zones are those that are built into the program.
	const named = "Asia/Tokyo 21:00 JST\nunknown time zone Own/Zone\nunknown time zone Asia\n"
	onBoard("TZ=Asia/Tokyo ZONEINFO="+outside, "--seed 1").expect(0, "UTC 12:00 UTC\n"+named)
	onBoard("", "--seed 1 --env TZ=America/Lima").expect(0, "America/Lima 07:00 -05\n"+named)
}
