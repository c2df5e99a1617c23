package crt

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
)

// isoHeaders are those of C17. A program that asks first may find that <threads.h> and <uchar.h> are missing.
var isoHeaders = strings.Fields(`assert.h complex.h ctype.h errno.h fenv.h float.h inttypes.h iso646.h limits.h locale.h
	math.h setjmp.h signal.h stdalign.h stdarg.h stdatomic.h stdbool.h stddef.h stdint.h stdio.h stdlib.h stdnoreturn.h
	string.h tgmath.h time.h wchar.h wctype.h`)

func prepare(t *testing.T) *Kit {
	kit, err := Prepare()
	if err != nil {
		t.Fatal(err)
	}
	return kit
}

// compileText runs the compiler on a source file that holds text.
func compileText(t *testing.T, kit *Kit, name, text string, flags ...string) error {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		return err
	}
	_, err := kit.run(kit.Compiler, slices.Concat(kit.CompileFlags(), []string{path}, flags)...)
	return err
}

// buildText compiles and links a C program, and returns its image.
func buildText(t *testing.T, kit *Kit, text string, flags ...string) string {
	dir := t.TempDir()
	object, image := filepath.Join(dir, "a.o"), filepath.Join(dir, "image")
	if err := compileText(t, kit, "a.c", text, append(flags, "-c", "-o", object)...); err != nil {
		t.Fatal(err)
	}
	if _, err := kit.run(kit.Compiler, slices.Concat(kit.CompileFlags(), []string{object, "-o", image}, kit.LinkFlags())...); err != nil {
		t.Fatal(err)
	}
	return image
}

func TestEveryHeaderThatIsFoundCompilesAlone(t *testing.T) {
	kit := prepare(t)
	sources := map[string][]string{} // by header, the kinds of source file that may include it
	for _, header := range isoHeaders {
		sources[header] = []string{"a.c"}
	}
	for _, dir := range []string{"picolibc", "include"} {
		err := fs.WalkDir(os.DirFS(filepath.Join(kit.dir, dir)), ".", func(name string, entry fs.DirEntry, err error) error {
			if cxx, isCXX := strings.CutPrefix(name, "c++/"); isCXX {
				sources[cxx] = []string{"a.cpp"}
			} else if err == nil && !entry.IsDir() && !partOfAnother.MatchString(name) {
				sources[name] = []string{"a.c", "a.cpp"}
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	sources["ccxx.h"] = []string{"a.cpp"} // it tells a C program so
	if sources["unistd.h"] == nil || sources["backplane.h"] == nil || sources["cstdio"] == nil {
		t.Fatalf("the walk found only %v", sources)
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for header, names := range sources {
		for _, name := range names {
			group.Go(func() error {
				if err := compileText(t, kit, name, "#include <"+header+">\n", "-fsyntax-only"); err != nil {
					t.Errorf("<%s> in %s: %v", header, name, err)
				}
				return nil
			})
		}
	}
	group.Wait()
}

func TestFeatureMacrosTellTheTruth(t *testing.T) {
	const text = `
		#include <unistd.h>
		#if defined __STDC_NO_THREADS__ == __has_include(<threads.h>) || defined _POSIX_THREADS != __has_include(<pthread.h>)
		#error threads
		#endif
		#if defined __STDC_NO_ATOMICS__ == __has_include(<stdatomic.h>) || defined __STDC_NO_COMPLEX__ == __has_include(<complex.h>)
		#error atomics or complex numbers
		#endif
		`
	if err := compileText(t, prepare(t), "a.c", text, "-fsyntax-only"); err != nil {
		t.Error(err)
	}
}

func TestStdioHasTheMacrosOfEachStandard(t *testing.T) {
	text := "#include <stdio.h>\n"
	for macro := range strings.FieldsSeq("NULL _IOFBF _IOLBF _IONBF BUFSIZ EOF FOPEN_MAX FILENAME_MAX L_tmpnam SEEK_CUR SEEK_END SEEK_SET TMP_MAX stderr stdin stdout") {
		text += fmt.Sprintf("#ifndef %[1]s\n#error %[1]s\n#endif\n", macro)
	}
	text += "char least[BUFSIZ >= 256 && FOPEN_MAX >= 8 && TMP_MAX >= 25 ? 1 : -1];\n"
	for name, standards := range map[string][]string{"a.c": {"c89", "c17"}, "a.cpp": {"c++98", "c++17"}} {
		for _, standard := range standards {
			if err := compileText(t, prepare(t), name, text, "-std="+standard, "-pedantic-errors", "-fsyntax-only"); err != nil {
				t.Errorf("%s: %v", standard, err)
			}
		}
	}
}

// notISO matches what picolibc declares although a program has asked for ISO C alone.
var notISO = regexp.MustCompile(`^(_[^E]|[jy][01n]l$|infinity)`)

func TestEveryFunctionOfISOCLinks(t *testing.T) {
	kit := prepare(t)
	var text string
	for _, header := range append(slices.Clone(isoHeaders), "threads.h", "uchar.h") {
		if header != "tgmath.h" { // it has only macros
			text += fmt.Sprintf("#if __has_include(<%[1]s>)\n#include <%[1]s>\n#endif\n", header)
		}
	}
	dir := t.TempDir()
	if err := compileText(t, kit, "a.c", text, "-std=c17", "-U_POSIX_TIMERS", "-fsyntax-only", "-aux-info", filepath.Join(dir, "declared")); err != nil {
		t.Fatal(err)
	}
	functions := slices.DeleteFunc(functionsIn(filepath.Join(dir, "declared")), notISO.MatchString)
	for _, name := range []string{"signal", "_Exit", "quick_exit", "timespec_get", "tmpnam", "swscanf", "cacosl"} {
		if !slices.Contains(functions, name) {
			t.Errorf("%s is not declared", name)
		}
	}
	text += "void *volatile all[] = {" + strings.Join(functions, ",\n") + "};\nint main(void) { return !all[0]; }\n"
	buildText(t, kit, text, "-std=c17")
}
