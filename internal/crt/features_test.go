package crt

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

// linkedFunctions returns those of the declared functions that the board has.
func linkedFunctions(t *testing.T, kit *Kit) (names []string) {
	declared := slices.DeleteFunc(kit.Declared(), func(name string) bool { return strings.HasPrefix(name, "_") })
	var flags []string
	for _, name := range declared {
		flags = append(flags, "-u", name)
	}
	object, path := filepath.Join(t.TempDir(), "a.o"), filepath.Join(t.TempDir(), "image")
	if err := compileText(t, kit, "a.c", "int main(void) { return 0; }", "-c", "-o", object); err != nil {
		t.Fatal(err)
	}
	// The link fails if one of them needs a function that the board lacks. That error would not be at the user's line.
	if _, err := kit.run(kit.Compiler, slices.Concat(kit.CompileFlags(), flags, []string{object, "-o", path}, kit.LinkFlags())...); err != nil {
		t.Fatal(err)
	}
	image, err := elf.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer image.Close()
	symbols, err := image.Symbols()
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range symbols {
		if s.Section != elf.SHN_UNDEF && elf.ST_BIND(s.Info) != elf.STB_LOCAL && slices.Contains(declared, s.Name) {
			names = append(names, s.Name)
		}
	}
	return names
}

// exceptions are declared under fewer macros than in glibc.
var exceptions = strings.Fields(
	"brk ecvt ecvt_r fcvt fcvt_r gcvt getsubopt isnanf isnanl mktemp reallocarray siginterrupt " + // obsolete, or moved between standards
		"memmem mempcpy strcasestr strchrnul") // these need _GNU_SOURCE, as they did in Debian 12's glibc

func TestFeatureMacrosExposeWhatGlibcsDo(t *testing.T) {
	kit := prepare(t)
	linked := linkedFunctions(t, kit)
	if !slices.Contains(linked, "pipe") || slices.Contains(linked, "fork") {
		t.Fatalf("the board has %v", linked)
	}
	var probe string
	for _, header := range kit.libraryHeaders() {
		probe += "#if __has_include(<" + header + ">)\n" + header + "\n#endif\n"
	}
	ask := exec.Command("gcc", "-E", "-P", "-")
	ask.Stdin = strings.NewReader(probe)
	shared, err := tools.Output(ask) // the headers that glibc has too
	if err != nil {
		t.Fatal(err)
	}
	headers := slices.DeleteFunc(strings.Fields(shared), func(name string) bool { return strings.HasPrefix(name, "rpc/") }) // those need BSD's types
	source := filepath.Join(t.TempDir(), "a.c")
	if err := os.WriteFile(source, []byte(includeAll(headers)), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, mode := range []string{
		"", "-std=c99", "-std=c99 -D_REENTRANT", "-D_POSIX_C_SOURCE=199309L", "-D_POSIX_C_SOURCE=200112L", "-D_POSIX_C_SOURCE=200809L",
		"-D_XOPEN_SOURCE=500", "-D_XOPEN_SOURCE=600", "-D_XOPEN_SOURCE=700", "-D_GNU_SOURCE",
	} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			declaredBy := func(compiler string, flags ...string) []string {
				list := filepath.Join(t.TempDir(), "declared")
				flags = slices.Concat(flags, strings.Fields("-std=gnu17 "+mode), []string{"-w", "-fsyntax-only", "-aux-info", list, source})
				if _, err := tools.Output(exec.Command(compiler, flags...)); err != nil {
					t.Fatal(err)
				}
				return functionsIn(list)
			}
			ours := declaredBy(kit.Compiler, kit.CompileFlags()...)
			for _, name := range declaredBy("gcc") {
				if slices.Contains(linked, name) && !slices.Contains(ours, name) && !slices.Contains(exceptions, name) {
					t.Errorf("%s is not declared", name)
				}
			}
		})
	}
}
