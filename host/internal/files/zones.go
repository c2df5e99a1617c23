package files

import (
	"bytes"
	"io"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Time zones are the one thing that a Go program may read outside its folder: the host's own,
// and those that TZ and ZONEINFO name when the run starts. It gets a copy of the file.

// systemZones are the places where package time looks on Linux.
var systemZones = []string{"/etc/localtime", "/usr/share/zoneinfo", "/usr/share/lib/zoneinfo", "/usr/lib/locale/TZ", "/etc/zoneinfo"}

// maxZoneFile is ten times the size of an archive of all zones.
const maxZoneFile = 4 * abi.MiB

// openZone fails with ENOENT for a path that is not granted, so that package time goes on to its next source.
func (f *Folder) openZone(p Path) (Reply, error) {
	name := path.Clean(string(p.Name))
	holdsIt := func(place string) bool {
		_, ok := beneath(place, name)
		return ok
	}
	granted := slices.ContainsFunc(zonesOfEnvironment(f.options.Env), holdsIt)
	if slices.ContainsFunc(systemZones, holdsIt) {
		granted = granted || !f.options.Seeded
	} else if reply, err := f.servePath(Request{Op: OpOpen, Path: p, Flags: abi.OpenRead}); ErrnoOf(err) != syscall.EACCES {
		return reply, err
	}
	if !granted {
		return Reply{}, syscall.ENOENT
	}
	return f.addFile(func() (openFile, error) { return readZone(name) })
}

// zonesOfEnvironment returns the absolute paths that TZ and ZONEINFO give. A variable's first value counts.
func zonesOfEnvironment(env []string) (places []string) {
	for _, prefix := range []string{"TZ=", "ZONEINFO="} {
		if i := slices.IndexFunc(env, func(v string) bool { return strings.HasPrefix(v, prefix) }); i >= 0 {
			if place := strings.TrimPrefix(env[i][len(prefix):], ":"); path.IsAbs(place) {
				places = append(places, path.Clean(place))
			}
		}
	}
	return places
}

// readZone shows a file as empty unless it is a zone, or an archive of them.
func readZone(name string) (openFile, error) {
	switch info, err := os.Stat(name); {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, syscall.EISDIR
	case !info.Mode().IsRegular() || info.Size() > maxZoneFile:
		return nil, syscall.EACCES
	}
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	const magic = "TZif"
	// Package time reads only archives that are not compressed, so the magic shows in those too.
	if !bytes.HasPrefix(data, []byte(magic)) && !(path.Ext(name) == ".zip" && bytes.Contains(data, []byte(magic))) {
		data = nil
	}
	return zoneFile{bytes.NewReader(data)}, nil
}

// A zoneFile is an open copy of a zone's file, which can only be read.
type zoneFile struct{ io.ReadSeeker }

func (zoneFile) Close() error                      { return nil }
func (zoneFile) Write([]byte) (int, error)         { return 0, syscall.EBADF }
func (zoneFile) pread([]byte, int64) (int, error)  { return 0, syscall.ESPIPE }
func (zoneFile) pwrite([]byte, int64) (int, error) { return 0, syscall.EBADF }
func (zoneFile) serve(Request) (Reply, error)      { return Reply{}, syscall.EINVAL }
