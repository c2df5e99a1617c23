package crt

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/abi/cheader"
	"github.com/concurrent-c/backplane/internal/cc/translate"
	"github.com/concurrent-c/backplane/internal/crt/common"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// notPortable matches assembly, thread-local storage, and the names of picolibc and of the virt board.
var notPortable = regexp.MustCompile(`\b(asm|__asm|__asm__|__thread|_Thread_local|thread_local)\b` +
	`|(?i:picolibc|newlib|risc-?v|qemu)|__retarget|_FDEV_|sys/lock\.h` +
	`|\b(__bp_(gate|host|tls|program_base)|__heap_(start|end))\b|__BP_(HOST|PROGRAM|CONSOLE|RTC)_`)

func TestCommonNamesNothingOfABoard(t *testing.T) {
	err := fs.WalkDir(common.Source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := fs.ReadFile(common.Source, name)
		if found := notPortable.FindAll(text, -1); found != nil {
			t.Errorf("%s has %q", name, found)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// hostBoard is the least board: the host's gcc and glibc, and the files in testdata/host.
type hostBoard struct{ gcc *common.Compiler }

func (b hostBoard) Compiler() *common.Compiler { return b.gcc }
func (hostBoard) Source() fs.FS                { return os.DirFS("testdata/host") }
func (hostBoard) Archiver() tools.Tool         { return tools.HostArchiver }
func (hostBoard) CXXFlags() []string           { return nil }
func (hostBoard) Archives() map[string]string  { return nil }
func (hostBoard) Install(string) error         { return nil }
func (hostBoard) CompileFlags(string) []string { return []string{"-Wall", "-Werror"} }
func (hostBoard) LinkFlags(string) []string    { return nil }

func TestCommonBuildsWithTheHostsCompiler(t *testing.T) {
	gcc, err := common.NewCompiler("gcc")
	if err != nil {
		t.Fatal(err)
	}
	header, err := cheader.Text()
	if err != nil {
		t.Fatal(err)
	}
	kit := newKit(hostBoard{gcc}, t.TempDir())
	if err := kit.install(header); err != nil {
		t.Fatal(err)
	}
	run := func(t *testing.T, args ...string) string {
		out, err := kit.run(kit.Compiler, slices.Concat(kit.CompileFlags(), args)...)
		if err != nil {
			t.Fatal(err)
		}
		return out
	}
	compileLibrary := func(t *testing.T, suffix string) []string {
		objects, err := kit.compile(slices.DeleteFunc(kit.archives()[common.MainArchive], func(file string) bool { return filepath.Ext(file) != suffix }))
		if err != nil || len(objects) == 0 {
			t.Fatalf("compiled %q: %v", objects, err)
		}
		return objects
	}
	compileEveryConstruct := func(t *testing.T, dialect translate.Dialect, language, translated string) {
		file := absolute(t, "../cc/testdata/every_construct.h")
		unit, mistakes := translate.Translate(file, run(t, "-E", "-include", "bp/language.h", "-x", language, file), dialect)
		if mistakes != nil {
			t.Fatal(mistakes)
		}
		text := filepath.Join(t.TempDir(), "translated")
		if err := os.WriteFile(text, unit.Text(), 0o666); err != nil {
			t.Fatal(err)
		}
		run(t, "-O2", "-c", "-o", text+".o", "-x", translated, text)
	}

	t.Run("C", func(t *testing.T) {
		compileEveryConstruct(t, translate.ConcurrentC, "c", "cpp-output")
		// Every object is linked, so the link shows that the library needs nothing more of a board.
		program := filepath.Join(t.TempDir(), "program")
		run(t, append(compileLibrary(t, ".c"), "microkernel.ld", absolute(t, "testdata/fast_paths.c"), "-o", program)...)
		got, err := exec.Command(program).Output()
		want, _ := os.ReadFile("testdata/fast_paths.expected")
		if err != nil || string(got) != string(want) {
			t.Errorf("got %v and\n%s\nwant\n%s", err, got, want)
		}
	})
	t.Run("C++", func(t *testing.T) {
		if out := run(t, "-print-prog-name=cc1plus"); !strings.Contains(out, "/") {
			t.Skip("the host's gcc has no C++: install g++")
		}
		compileLibrary(t, ".cpp")
		compileEveryConstruct(t, translate.ConcurrentCPP, "c++", "c++-cpp-output")
	})
}

func absolute(t *testing.T, path string) string {
	path, err := filepath.Abs(path)
	if err != nil {
		t.Fatal(err)
	}
	return path
}
