package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const (
	module    = "github.com/concurrent-c/backplane"
	kernelDir = "kernel"
)

// build compiles this command into a folder, with a kernel whose atomic
// operations are steps and that has the given edits.
func build(folder string, edits []edit) (binary string, err error) {
	overlay, err := writeOverlay(folder, edits)
	if err != nil {
		return "", err
	}
	binary = filepath.Join(folder, "search")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-overlay", overlay, "-o", binary, module+"/internal/modelcheck").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return binary, nil
}

// writeOverlay puts the edited source into a folder, and returns the file that describes it to Go.
// An overlay leaves the checkout as it is, so the real board pays nothing.
func writeOverlay(folder string, edits []edit) (overlay string, err error) {
	root, sources, err := readSources()
	if err != nil {
		return "", err
	}
	if sources, err = edited(sources, edits); err != nil {
		return "", err
	}
	replace := map[string]string{}
	for name, text := range sources {
		file := filepath.Join(folder, strings.ReplaceAll(name, "/", "-"))
		if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
			return "", err
		}
		replace[filepath.Join(root, name)] = file
	}
	text, err := json.Marshal(map[string]any{"Replace": replace})
	if err != nil {
		return "", err
	}
	overlay = filepath.Join(folder, "overlay.json")
	return overlay, os.WriteFile(overlay, text, 0o666)
}

// edited returns a copy of the sources with the probes, the given edits and the atomic operations that are steps.
func edited(sources map[string]string, edits []edit) (map[string]string, error) {
	sources = maps.Clone(sources)
	for _, e := range slices.Concat(probes, edits) {
		if err := e.apply(sources); err != nil {
			return nil, err
		}
	}
	for name, text := range sources {
		sources[name] = strings.ReplaceAll(text, `"sync/atomic"`, `"`+module+`/board/hosted/atomic"`)
	}
	return sources, nil
}

// readSources returns the checkout's folder, and the files of the kernel and its tables by their paths there.
func readSources() (root string, sources map[string]string, err error) {
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module).Output()
	if err != nil {
		return "", nil, fmt.Errorf("the search runs only in a checkout of Backplane: %w", err)
	}
	root, sources = strings.TrimSpace(string(out)), map[string]string{}
	for _, dir := range []string{"internal/abi", kernelDir} {
		entries, err := os.ReadDir(filepath.Join(root, dir))
		if err != nil {
			return "", nil, err
		}
		for _, entry := range entries {
			if name := dir + "/" + entry.Name(); strings.HasSuffix(name, ".go") {
				text, err := os.ReadFile(filepath.Join(root, name))
				if err != nil {
					return "", nil, err
				}
				sources[name] = string(text)
			}
		}
	}
	return root, sources, nil
}
