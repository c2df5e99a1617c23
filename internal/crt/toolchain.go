package crt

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

// A toolchain is the installed cross compiler and its picolibc. What the compiler
// is asked is kept in the cache, so that a warm build starts no process to ask.
type toolchain struct {
	compiler string
	identity string // changes when any part of the toolchain does

	picolibcFlags   []string // make the compiler find picolibc
	includePath     []string // the folders of system headers, in the order of the search
	picolibcHeaders string   // the one of them that is picolibc's
}

const picolibcSpecs = "picolibc.specs"

// fastBuild chooses the faster of picolibc's two builds. A compiler refuses it where there is only one.
const fastBuild = "--picolibc-buildtype=release"

// questions is this file. It is part of each answer's key, for it says how the answer is found.
//
//go:embed toolchain.go
var questions embed.FS

// searchVariables change which programs, headers and libraries gcc finds.
var searchVariables = []string{"GCC_EXEC_PREFIX", "COMPILER_PATH", "LIBRARY_PATH", "CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"}

// findToolchain identifies the toolchain in steps, since each part says where
// the next is: the compiler, its programs and specs file, then picolibc.
func findToolchain() (*toolchain, error) {
	compiler, err := tools.Compiler.Path()
	if err != nil {
		return nil, err
	}
	t := &toolchain{compiler: compiler, identity: stamp(compiler)}
	for _, name := range searchVariables {
		t.identity += fmt.Sprintf("%s=%q\n", name, os.Getenv(name))
	}
	programs, err := t.remember("programs", t.findPrograms)
	if err != nil {
		return nil, err
	}
	t.identity += stamp(programs...)
	t.picolibcFlags = []string{"--specs=" + picolibcSpecs}
	build, err := t.accepted(t.picolibcFlags, "c", []string{fastBuild})
	if err != nil {
		return nil, err
	}
	t.picolibcFlags = append(t.picolibcFlags, build...)
	if t.includePath, err = t.remember("include path", t.findIncludePath); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(t.includePath, func(dir string) bool {
		_, err := os.Stat(filepath.Join(dir, "picolibc.h"))
		return err == nil
	})
	if i < 0 {
		return nil, errNoPicolibc
	}
	t.picolibcHeaders = t.includePath[i]
	t.identity += stamp(t.picolibcHeaders)
	return t, nil
}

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

// remember returns the answer to a question about the toolchain. It calls ask if the cache has none.
func (t *toolchain) remember(question string, ask func() ([]string, error)) ([]string, error) {
	key, err := cache.Key(questions, t.identity, question)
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

var errNoPicolibc = errors.New("picolibc is missing: install Debian's picolibc-riscv64-unknown-elf, or run make setup")

// FindLibrary returns the path of the file by which the compiler finds picolibc.
func FindLibrary() (string, error) {
	specs, err := tools.Output(exec.Command(tools.Compiler.Command, "-print-file-name="+picolibcSpecs))
	if err != nil || !filepath.IsAbs(specs) {
		return "", errNoPicolibc
	}
	return specs, nil
}

// findPrograms lists the specs file and the programs that the compiler runs.
func (t *toolchain) findPrograms() ([]string, error) {
	specs, err := FindLibrary()
	if err != nil {
		return nil, err
	}
	paths := []string{specs}
	for _, name := range []string{"cc1", "cc1plus", "as"} {
		path, err := tools.Output(exec.Command(t.compiler, "-print-prog-name="+name))
		if err != nil {
			return nil, err
		}
		if path, err := exec.LookPath(path); err == nil {
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// findIncludePath lists the folders that the compiler searches by itself.
func (t *toolchain) findIncludePath() ([]string, error) {
	cmd := exec.Command(t.compiler, slices.Concat(t.picolibcFlags, []string{"-E", "-Wp,-v", "-x", "c", os.DevNull})...)
	cmd.Env = append(cmd.Environ(), "LC_ALL=C", "CPATH=", "C_INCLUDE_PATH=")
	text, err := cmd.CombinedOutput()
	_, list, begins := strings.Cut(string(text), "#include <...> search starts here:\n")
	list, _, ends := strings.Cut(list, "End of search list.")
	if err != nil || !begins || !ends {
		return nil, fmt.Errorf("%s does not say where its headers are:\n%s", tools.Compiler.Command, text)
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

// accepted returns those of flags that the compiler takes, after base, without a complaint.
func (t *toolchain) accepted(base []string, language string, flags []string) ([]string, error) {
	return t.remember(fmt.Sprintf("accepted %q %q %q", base, language, flags), func() ([]string, error) {
		// try returns what the compiler says, and an error only if it has given no answer.
		try := func(flags ...string) (string, error) {
			cmd := exec.Command(t.compiler, slices.Concat(base, flags, []string{"-fsyntax-only", "-x", language, "-"})...)
			cmd.Stdin = strings.NewReader("extern int unused;\n")
			complaint, err := cmd.CombinedOutput()
			if len(complaint) > 0 && cmd.ProcessState.Exited() {
				err = nil
			}
			return string(complaint), err
		}
		if complaint, err := try(); err != nil || complaint != "" {
			return nil, fmt.Errorf("%s cannot compile %s: %w", tools.Compiler.Command, language, cmp.Or(err, errors.New(complaint)))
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
