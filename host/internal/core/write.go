package core

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Version is the format of a core file. Adding an entry or a field does not change it.
const Version = 1

// A core file is a zip archive of these entries.
const (
	formatEntry   = "format"
	snapshotEntry = "snapshot.json"
	programEntry  = "program.elf"
	kernelEntry   = "kernel-symbols.json"
	stopperEntry  = "stopper.json" // only if a process has stopped the machine under a debugger
	memoryEntry   = "memory/"      // and a bus address, for each run of pages that are not zeros

	formatText = "backplane core %d\n"
	maxRun     = abi.MiB
)

// Write writes a core file of m, which should not be running.
func Write(w io.Writer, m Machine) error {
	c := Capture(m)
	model, modelErr := json.Marshal(c.Snapshot)
	kernel, kernelErr := json.Marshal(c.Kernel())
	archive, err := zip.NewWriter(w), errors.Join(modelErr, kernelErr)
	add := func(name string, data []byte) {
		var entry io.Writer
		if err == nil {
			entry, err = archive.Create(name)
		}
		if err == nil {
			_, err = entry.Write(data)
		}
	}
	add(formatEntry, fmt.Appendf(nil, formatText, Version))
	add(snapshotEntry, model)
	add(programEntry, c.image)
	add(kernelEntry, kernel)
	if c.stopper != 0 {
		add(stopperEntry, fmt.Appendf(nil, "%d\n", c.stopper))
	}

	var start, end memmap.Bus
	endRun := func() {
		if end != start {
			add(fmt.Sprintf("%s%#x", memoryEntry, start), m.Memory.Bus(start, uint64(end-start)))
		}
	}
	for page := range m.Memory.Pages(memmap.RAMBase, memmap.RAMSize) {
		if page != end || end-start == maxRun {
			endRun()
			start = page
		}
		end = page + abi.PageSize
	}
	endRun()
	if err != nil {
		return err
	}
	return archive.Close()
}

// WriteFile replaces path with a whole core file, or leaves it as it was. Only
// its owner may read it, because it holds the program's environment.
func WriteFile(path string, m Machine) error {
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if err := errors.Join(Write(file, m), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// CheckPath says why WriteFile could not write path. It leaves nothing behind.
func CheckPath(path string) error {
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// createBeside makes the temporary file that is to replace path.
func createBeside(path string) (*os.File, error) {
	if path == "" {
		return nil, errors.New("the file's name is empty")
	}
	if old, err := os.Stat(path); err == nil && !old.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".core-*")
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	return file, nil
}
