package core

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Bounds on what a file may claim to unpack to.
const (
	maxEntry  = abi.GiB
	maxMemory = 2 * memmap.RAMSize
)

// ErrProgram is the error for a program that is given as a core file.
var ErrProgram = errors.New("a program, not a core file")

// Open reads a core file of this or any earlier version, and checks all of it.
func Open(path string) (*Core, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		if inside := filepath.Join(path, "core"); Is(inside) { // as backplane test leaves it
			return nil, fmt.Errorf("%s is a folder: its core file is %s", path, inside)
		}
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	c, err := Parse(data)
	if err != nil && isImage(data) {
		return nil, fmt.Errorf("%s is %w", path, ErrProgram)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

func isImage(data []byte) bool {
	_, err := load.Parse(data)
	return err == nil
}

// Is reports whether path names a core file, of any version.
func Is(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	archive, err := zip.OpenReader(path)
	if err != nil {
		return false
	}
	defer archive.Close()
	return versionOf(&archive.Reader) > 0
}

// versionOf is 0 for an archive that gives none.
func versionOf(archive *zip.Reader) (version int) {
	format, _ := unpackNamed(archive, formatEntry)
	if _, err := fmt.Sscanf(string(format), formatText, &version); err != nil {
		return 0
	}
	return version
}

// Parse is Open for a file's contents.
func Parse(data []byte) (*Core, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errors.New("this is not a core file, or it is damaged or cut short")
	}
	version := versionOf(archive)
	if version < 1 {
		return nil, errors.New("this is not a core file, or it is damaged: it gives no version")
	}
	if version > Version {
		return nil, fmt.Errorf("the core file has format version %d, and this backplane reads versions up to %d", version, Version)
	}
	c, err := parseEntries(archive)
	if err != nil {
		return nil, fmt.Errorf("the core file is damaged: %s", snapshot.Printable(err.Error()))
	}
	return c, nil
}

func parseEntries(archive *zip.Reader) (c *Core, err error) {
	var kernel []Symbol
	c = &Core{Snapshot: new(snapshot.Snapshot), Kernel: func() []Symbol { return kernel }}
	if err := cmp.Or(unpackJSON(archive, snapshotEntry, c.Snapshot), unpackJSON(archive, kernelEntry, &kernel)); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == stopperEntry }) {
		if err := unpackJSON(archive, stopperEntry, &c.stopper); err != nil {
			return nil, err
		}
	}
	if c.image, err = unpackNamed(archive, programEntry); err != nil {
		return nil, err
	}
	program, err := load.Parse(c.image)
	if err != nil {
		return nil, err
	}
	c.Info = debuginfo.New(program.ELF)
	c.bus, err = indexMemory(archive)
	return c, err
}

func unpackJSON(archive *zip.Reader, name string, into any) error {
	data, err := unpackNamed(archive, name)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, into)
}

func unpackNamed(archive *zip.Reader, name string) ([]byte, error) {
	i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return f.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("it has no %s", name)
	}
	return unpack(archive.File[i], maxEntry)
}

func unpack(f *zip.File, limit uint64) ([]byte, error) {
	if f.UncompressedSize64 > limit {
		return nil, fmt.Errorf("%s is too large", f.Name)
	}
	entry, err := f.Open()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	defer entry.Close()
	data, err := io.ReadAll(entry)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	return data, nil
}

// savedMemory keeps its runs packed, except those lately read.
type savedMemory struct {
	runs     []run // by bus address
	unpacked map[*zip.File][]byte
}

type run struct {
	start, end int64
	file       *zip.File
}

const keptRuns = 64

func indexMemory(archive *zip.Reader) (*savedMemory, error) {
	m, total := &savedMemory{unpacked: map[*zip.File][]byte{}}, 0
	for _, f := range archive.File {
		address, ok := strings.CutPrefix(f.Name, memoryEntry)
		if !ok {
			continue
		}
		start, err := strconv.ParseUint(address, 0, 62)
		if err != nil {
			return nil, fmt.Errorf("%s names no address", f.Name)
		}
		data, err := unpack(f, maxRun)
		if err != nil {
			return nil, err
		}
		if total += len(data); total > maxMemory {
			return nil, errors.New("it holds more memory than a machine has")
		}
		m.runs = append(m.runs, run{int64(start), int64(start) + int64(len(data)), f})
	}
	slices.SortFunc(m.runs, func(a, b run) int { return cmp.Compare(a.start, b.start) })
	return m, nil
}

// ReadAt gives zeros where nothing was saved.
func (m *savedMemory) ReadAt(p []byte, bus int64) (int, error) {
	clear(p)
	for _, r := range m.runs {
		from, to := max(bus, r.start), min(bus+int64(len(p)), r.end)
		if from >= to {
			continue
		}
		if m.unpacked[r.file] == nil {
			if len(m.unpacked) == keptRuns {
				clear(m.unpacked)
			}
			data, err := unpack(r.file, maxRun)
			if err != nil {
				return 0, err
			}
			m.unpacked[r.file] = data
		}
		copy(p[from-bus:to-bus], m.unpacked[r.file][from-r.start:])
	}
	return len(p), nil
}
