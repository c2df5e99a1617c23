package goprogram

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// TestedFolders returns the folders of the packages that have tests and match an import path,
// or a pattern such as "container/...". It also reports whether any package matches. It downloads nothing.
func TestedFolders(pattern string) (dirs []string, matched bool) {
	path, err := tools.Go.Path()
	if err != nil {
		return nil, false
	}
	const untested = "-"
	cmd := exec.Command(path, "list", "-e", "-find", "-f", "{{if .Dir}}{{if or .TestGoFiles .XTestGoFiles}}{{.Dir}}{{else}}"+untested+"{{end}}{{end}}", "--", pattern)
	cmd.Env = append(cmd.Environ(), "GOPROXY=off")
	text, err := tools.Output(cmd)
	if err != nil {
		return nil, false
	}
	lines := strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
	return slices.DeleteFunc(lines, func(line string) bool { return line == untested }), len(lines) != 0
}

// Standard reports whether an absolute path is the folder of a package of Go's standard library.
func Standard(dir string) (goroot, importPath string, ok bool) {
	for src := dir; src != filepath.Dir(src); src = filepath.Dir(src) {
		if text, err := os.ReadFile(filepath.Join(src, "go.mod")); err == nil {
			importPath, ok = strings.CutPrefix(dir, src+"/")
			return filepath.Dir(src), importPath, ok && modfile.ModulePath(text) == "std"
		}
	}
	return "", "", false
}

// inPort returns the folder that a package is built in: for one of the standard
// library, its counterpart in the port's GOROOT, and for any other its own.
func inPort(chain *toolchain.Toolchain, dir string) (string, error) {
	goroot, importPath, ok := Standard(dir)
	if !ok {
		return dir, nil
	}
	if version, _ := os.ReadFile(filepath.Join(goroot, "VERSION")); !slices.Contains(strings.Fields(string(version)), chain.Version) {
		return "", fmt.Errorf("%s belongs to another Go than %s, which is in use: give the import path, %s", dir, chain.Version, importPath)
	}
	return filepath.Join(chain.Root, "src", importPath), nil
}
