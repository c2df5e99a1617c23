package main

import (
	"encoding/json"
	"fmt"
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
	binary = filepath.Join(folder, "search")
	return binary, compile(folder, edits, "-o", binary, module+"/internal/modelcheck")
}

// compile runs go build on the edited source. Go's overlay leaves the files as
// they are, so the real board pays nothing.
func compile(folder string, edits []edit, args ...string) error {
	root, sources, err := readSources()
	if err != nil {
		return err
	}
	for _, e := range slices.Concat(probes, edits) {
		if err := e.apply(sources); err != nil {
			return err
		}
	}
	replace := map[string]string{}
	for name, text := range sources {
		text = strings.ReplaceAll(text, `"sync/atomic"`, `"`+module+`/board/hosted/atomic"`)
		edited := filepath.Join(folder, strings.ReplaceAll(name, "/", "-"))
		if err := os.WriteFile(edited, []byte(text), 0o666); err != nil {
			return err
		}
		replace[filepath.Join(root, name)] = edited
	}
	text, err := json.Marshal(map[string]any{"Replace": replace})
	if err != nil {
		return err
	}
	overlay := filepath.Join(folder, "overlay.json")
	if err := os.WriteFile(overlay, text, 0o666); err != nil {
		return err
	}
	if out, err := exec.Command("go", append([]string{"build", "-buildvcs=false", "-overlay", overlay}, args...)...).CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, out)
	}
	return nil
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
