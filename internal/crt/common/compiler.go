package common

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// A Compiler is an installed gcc. Its answers are kept in the cache, so that a
// warm build starts no process to ask it anything.
type Compiler struct {
	Path     string
	Identity string // changes when the compiler does, or anything that was given to DependOn
}

// questions is this file. It is part of each answer's key, for it says how the answer is found.
//
//go:embed compiler.go
var questions embed.FS

// searchVariables change which programs, headers and libraries gcc finds.
var searchVariables = []string{"GCC_EXEC_PREFIX", "COMPILER_PATH", "LIBRARY_PATH", "CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"}

// NewCompiler identifies the gcc at path, and the programs that it runs.
func NewCompiler(path string) (*Compiler, error) {
	c := &Compiler{Path: path, Identity: stamp(path)}
	for _, name := range searchVariables {
		c.Identity += fmt.Sprintf("%s=%q\n", name, os.Getenv(name))
	}
	programs, err := c.remember("programs", c.askPrograms)
	if err != nil {
		return nil, err
	}
	c.DependOn(programs...)
	return c, nil
}

// DependOn adds files, and the files beneath folders, to the compiler's Identity.
func (c *Compiler) DependOn(paths ...string) { c.Identity += stamp(paths...) }

// stamp describes files, and the files beneath folders, by name, size and time of change.
func stamp(paths ...string) string {
	var text strings.Builder
	for _, root := range paths {
		if target, err := filepath.EvalSymlinks(root); err == nil {
			root = target
		}
		filepath.WalkDir(root, func(path string, _ fs.DirEntry, _ error) error {
			if info, err := os.Stat(path); err != nil {
				fmt.Fprintf(&text, "%q is missing\n", path)
			} else if !info.IsDir() {
				fmt.Fprintf(&text, "%q %d %d\n", path, info.Size(), info.ModTime().UnixNano())
			}
			return nil
		})
	}
	return text.String()
}

// remember returns the answer to a question about the compiler. It calls ask if the cache has none.
func (c *Compiler) remember(question string, ask func() ([]string, error)) ([]string, error) {
	key, err := cache.Key(questions, c.Identity, question)
	if err != nil {
		return nil, err
	}
	dir, err := cache.Dir("toolchain", key, func(dir string) error {
		lines, err := ask()
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(dir, "answer"), []byte(strings.Join(lines, "\n")), 0o666)
	})
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(filepath.Join(dir, "answer"))
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' }), err
}

// askPrograms lists the programs that the compiler runs.
func (c *Compiler) askPrograms() ([]string, error) {
	var paths []string
	for _, name := range []string{"cc1", "cc1plus", "as"} {
		path, err := tools.Output(exec.Command(c.Path, "-print-prog-name="+name))
		if err != nil {
			return nil, err
		}
		if path, err := exec.LookPath(path); err == nil {
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// FindFile returns the path of a file in the compiler's library folders, or an error that is fs.ErrNotExist.
func (c *Compiler) FindFile(name string) (string, error) {
	// A missing file is an error, which is not cached, so a later installation is noticed.
	answer, err := c.remember("file "+name, func() ([]string, error) {
		path, err := tools.Output(exec.Command(c.Path, "-print-file-name="+name))
		if err == nil && !filepath.IsAbs(path) {
			err = fmt.Errorf("%s: %w", name, fs.ErrNotExist)
		}
		return []string{path}, err
	})
	return strings.Join(answer, ""), err
}

// IncludePath lists the folders of system headers, in the order in which the compiler searches them when it is given flags.
func (c *Compiler) IncludePath(flags []string) ([]string, error) {
	return c.remember(fmt.Sprintf("include path %q", flags), func() ([]string, error) { return c.askIncludePath(flags) })
}

func (c *Compiler) askIncludePath(flags []string) ([]string, error) {
	cmd := exec.Command(c.Path, slices.Concat(flags, []string{"-E", "-Wp,-v", "-x", "c", os.DevNull})...)
	cmd.Env = append(cmd.Environ(), "LC_ALL=C", "CPATH=", "C_INCLUDE_PATH=")
	text, err := cmd.CombinedOutput()
	_, list, begins := strings.Cut(string(text), "#include <...> search starts here:\n")
	list, _, ends := strings.Cut(list, "End of search list.")
	if err != nil || !begins || !ends {
		return nil, fmt.Errorf("%s does not say where its headers are:\n%s", filepath.Base(c.Path), text)
	}
	var dirs []string
	for line := range strings.Lines(list) {
		dir, err := filepath.EvalSymlinks(strings.TrimSpace(line))
		if err != nil {
			return nil, err
		}
		dirs = append(dirs, dir)
	}
	return dirs, nil
}

// Accepted returns those of flags that the compiler takes, after base, without a complaint.
func (c *Compiler) Accepted(base []string, language string, flags []string) ([]string, error) {
	return c.remember(fmt.Sprintf("accepted %q %q %q", base, language, flags), func() ([]string, error) {
		// try returns what the compiler says, and an error only if it has given no answer.
		try := func(flags ...string) (string, error) {
			cmd := exec.Command(c.Path, slices.Concat(base, flags, []string{"-fsyntax-only", "-x", language, "-"})...)
			cmd.Stdin = strings.NewReader("extern int unused;\n")
			complaint, err := cmd.CombinedOutput()
			if len(complaint) > 0 && cmd.ProcessState.Exited() {
				err = nil
			}
			return string(complaint), err
		}
		if complaint, err := try(); err != nil || complaint != "" {
			return nil, fmt.Errorf("%s cannot compile %s: %w", filepath.Base(c.Path), language, cmp.Or(err, errors.New(complaint)))
		}
		var taken []string
		for _, flag := range flags {
			// gcc passes over an unknown -Wno-x in silence, but refuses -Wx.
			probe := flag
			if warning, ok := strings.CutPrefix(flag, "-Wno-"); ok {
				probe = "-W" + warning
			}
			if complaint, err := try(probe); err != nil {
				return nil, err
			} else if complaint == "" {
				taken = append(taken, flag)
			}
		}
		return taken, nil
	})
}
