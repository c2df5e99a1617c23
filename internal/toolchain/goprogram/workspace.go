package goprogram

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/concurrent-c/backplane/internal"
	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"

	// Each of these adds itself to internal.Public.
	_ "github.com/concurrent-c/backplane/drivers"
	_ "github.com/concurrent-c/backplane/locks"
	_ "github.com/concurrent-c/backplane/smp"
	_ "github.com/concurrent-c/backplane/tasks"
)

// ownModule returns the folder of the command's own source.
func ownModule() (string, error) {
	key, err := toolchain.SourceKey()
	if err != nil {
		return "", err
	}
	for _, name := range slices.Sorted(maps.Keys(internal.Public)) {
		if key, err = cache.Key(internal.Public[name], name, key); err != nil {
			return "", err
		}
	}
	return cache.Dir("module", key, func(dir string) error {
		for name, source := range internal.Public {
			if err := os.CopyFS(filepath.Join(dir, name), source); err != nil {
				return err
			}
		}
		return toolchain.WriteModule(dir)
	})
}

type work struct {
	modular  bool   // the package has a module or a workspace of its own
	standard bool   // it belongs to the standard library
	text     string // of go.work
	checkout string // of Backplane, if the package lies in one
}

// replacesTamaGo matches a user's own replace directive for TamaGo, which is left in force.
var replacesTamaGo = regexp.MustCompile(`(?m)^[^/\n]*github\.com/usbarmory/tamago\b[^/\n]*=>`)

// workspace joins the modules that the package in dir can see with ours.
func workspace(ctx context.Context, chain *toolchain.Toolchain, ours, dir string) (work, error) {
	modules, replacements, err := userModules(ctx, dir)
	if err != nil {
		return work{}, err
	}
	w := work{modular: len(modules) != 0}
	if _, _, w.standard = Standard(dir); w.standard {
		modules, replacements = nil, ""
	}
	var text strings.Builder
	text.WriteString("go " + strings.TrimPrefix(chain.Version, "go") + "\n" + replacements)
	ownTamaGo := replacesTamaGo.MatchString(replacements)
	for _, module := range modules {
		data, err := os.ReadFile(filepath.Join(module, "go.mod"))
		if err != nil {
			return work{}, err
		}
		ownTamaGo = ownTamaGo || replacesTamaGo.Match(data)
		if modfile.ModulePath(data) != toolchain.Module {
			fmt.Fprintf(&text, "use %q\n", module)
		} else if inside, _ := filepath.Rel(module, dir); filepath.IsLocal(inside) && !hasOwnModule(modules, module, dir) {
			w.checkout, ours = module, module
		}
	}
	if w.checkout != "" && !sameLayout(w.checkout) {
		return work{}, fmt.Errorf("the kernel's tables in %s are not those that this command was built with: run make build there", w.checkout)
	}
	fmt.Fprintf(&text, "use %q\n", ours)
	if !ownTamaGo {
		text.WriteString(chain.Replace)
	}
	w.text = text.String()
	return w, nil
}

// hasOwnModule reports whether dir belongs to a module that is nested in outer.
func hasOwnModule(modules []string, outer, dir string) bool {
	for _, module := range modules {
		if inside, _ := filepath.Rel(module, dir); len(module) > len(outer) && filepath.IsLocal(inside) {
			return true
		}
	}
	return false
}

// userModules returns the folders of the main modules, and the replace lines of
// the user's own workspace, if there is one.
func userModules(ctx context.Context, dir string) (modules []string, replacements string, err error) {
	path, err := tools.Go.Path()
	if err != nil {
		return nil, "", err
	}
	cmd := exec.CommandContext(ctx, path, "env", "-json", "GOMOD", "GOWORK")
	cmd.Dir = dir
	text, err := tools.Output(cmd)
	if err != nil {
		return nil, "", err
	}
	var env struct{ GOMOD, GOWORK string }
	switch err := json.Unmarshal([]byte(text), &env); {
	case err != nil:
		return nil, "", err
	case env.GOWORK != "" && env.GOWORK != "off":
		return readWorkspace(env.GOWORK)
	case env.GOMOD == "" || env.GOMOD == os.DevNull:
		return nil, "", nil // single files need no module
	}
	return []string{filepath.Dir(env.GOMOD)}, "", nil
}

func readWorkspace(path string) (modules []string, replacements string, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, "", err
	}
	file, err := modfile.ParseWork(path, data, nil)
	if err != nil {
		return nil, "", err
	}
	absolute := func(dir string) string {
		if modfile.IsDirectoryPath(dir) && !filepath.IsAbs(dir) {
			return filepath.Join(filepath.Dir(path), dir)
		}
		return dir
	}
	for _, use := range file.Use {
		if !filepath.IsAbs(use.Path) {
			use.Path = "./" + use.Path
		}
		modules = append(modules, absolute(use.Path))
	}
	for _, r := range file.Replace {
		if r.Old.Path != toolchain.Module {
			replacements += fmt.Sprintf("replace %s %s => %q %s\n", r.Old.Path, r.Old.Version, absolute(r.New.Path), r.New.Version)
		}
	}
	return modules, replacements, nil
}

func sameLayout(checkout string) bool {
	names, _ := fs.Glob(internal.Source, "abi/*.go")
	for _, name := range names {
		ours, _ := internal.Source.ReadFile(name)
		if theirs, _ := os.ReadFile(filepath.Join(checkout, "internal", name)); !bytes.Equal(ours, theirs) {
			return false
		}
	}
	return true
}
