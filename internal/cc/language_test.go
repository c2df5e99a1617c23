package cc

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/cc/translate"
	"github.com/concurrent-c/backplane/internal/crt"
)

// TestLanguageRefusals has the mistakes that take the compiler, or a header, to find.
func TestLanguageRefusals(t *testing.T) {
	const (
		derived     = "process spec a(); process spec b is new a; process spec c is new a; "
		microkernel = "#include <microkernel.h>\nint *s, n, (*f)(void); int main(void) { "
	)
	for _, c := range []struct{ suffixes, source, want string }{
		{"cc cpp", "process spec s(int); process body s(long n) {}", "error: the spec gives another type to parameter 'n'"},
		{"cc cpp", "process spec s() { trans void t(char *); }; process body s() { accept t(const char *p); }", "another type to parameter 'p'"},
		{"cc cpp", "process spec s(int); process body s(const int n) { n++; }", "read-only variable 'n'"},
		{"cc cpp", derived + "void f(process a x) { process b y = x; }", "'process b'"},
		{"cc cpp", derived + "void f(process c x) { process b y[] = {x}; }", "'process b'"},
		{"c", microkernel + "p(&s); }", "error: p takes the address of an int, not that of a pointer"},
		{"c", microkernel + "thoth_receive(&s); }", "error: thoth_receive takes the address of an int"},
		{"c", microkernel + "absorb(&n); }", "error: absorb takes a pid, not its address"},
		{"c cpp", microkernel + "rcall(1, &f, 0); }", "the address of a pointer to"},
	} {
		for suffix := range strings.FieldsSeq(c.suffixes) {
			_, got, err := build(t, Options{}, write(t, "x."+suffix, c.source)...)
			if err != ErrFailed || !strings.Contains(got, c.want) {
				t.Errorf("%s in .%s: got %v\n%s", c.source, suffix, err, got)
			}
		}
	}
}

func TestReturnInAnAcceptIsOnlyAWarning(t *testing.T) {
	for _, name := range []string{"x.cc", "x.cpp"} {
		file := write(t, name, "process spec s() { trans int f(); };\nprocess body s() { accept f() { return 1; } }\n"+emptyMain)[0]
		if _, got, err := build(t, Options{}, file); err != nil || !strings.HasPrefix(got, name+":2:33: warning: return ends") || strings.Count(got, "warning") != 1 {
			t.Errorf("got %v\n%s", err, got)
		}
	}
}

func TestFilesMustAgreeOnTypes(t *testing.T) {
	const spec = `#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
enum colour { red }; enum sign { minus = -1 }; struct pair { int a, b; }; struct triple { int a, b, c; }; struct hidden;
typedef unsigned int count; typedef process s server; typedef void nothing;
process spec s(%s) { trans %s get(%s); trans %s all(%s); };
`
	const oneWay = `bool, signed char, char, short, unsigned short, int, unsigned, long, unsigned long, float, double, long double, wchar_t,
		enum colour, enum sign, struct pair, struct hidden *, const char *, void *, enum colour *, int **, int [3], int (int), double _Complex,
		process s, process s *, process anytype, trans int (*)(int)`
	const otherWay = `const bool, int8_t, char c, short int, uint16_t, signed, count, int64_t, size_t, float, volatile double, long double, wchar_t,
		enum colour, enum sign, const struct pair, struct hidden *h, char const s[], void *, enum colour [], int *[], int *, int (*)(int), double _Complex,
		server, server *, process anytype, trans int (*p)(int)`
	object := write(t, "a.cc", fmt.Sprintf(spec, "int", "unsigned", "struct pair, char *", "void", oneWay)+"extern int used; int main() { return used; }")[0]
	if err := Compile(t.Context(), Options{}, object+".o", object); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ name, start, result, params, want string }{
		{"same.cc", "signed int", "count", "struct pair p, char s[]", ""},
		{"same.cpp", "signed int", "count", "pair p, char &s", ""},
		{"start.cc", "float", "count", "struct pair, char *", "another type for parameter 1:"},
		{"result.cpp", "int", "void", "pair, char *", "the result of transaction 'get'"},
		{"size.cc", "int", "count", "struct triple, char *", "parameter 1 of transaction 'get'"},
		{"target.cpp", "int", "count", "pair, int *", "parameter 2 of transaction 'get'"},
	} {
		file := write(t, c.name, fmt.Sprintf(spec, c.start, c.result, c.params, "nothing", otherWay)+"int used = 1;")[0]
		_, got, err := build(t, Options{}, file, object+".o")
		if c.want == "" && (err != nil || got != "") || c.want != "" && (err != ErrFailed || !strings.Contains(got, c.want)) {
			t.Errorf("%s: got %v\n%s", c.name, err, got)
		}
	}
}

func TestGeneratedCodeDrawsNoWarning(t *testing.T) {
	kit, err := crt.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	for standard := range strings.FieldsSeq("c89 c99 c11 c2x c++17 c++20") {
		dialect, source, translated := translate.ConcurrentC, "c", "cpp-output"
		if strings.HasPrefix(standard, "c++") {
			dialect, source, translated = translate.ConcurrentCPP, "c++", "c++-cpp-output"
		}
		gcc := func(input []byte, args ...string) string {
			cmd := exec.Command(kit.Compiler, append(kit.CompileFlags(), "-std="+standard, "-O2", "-Wall", "-Wextra", "-Wpedantic")...)
			var messages bytes.Buffer
			cmd.Args, cmd.Stdin, cmd.Stderr = append(cmd.Args, args...), bytes.NewReader(input), &messages
			out, err := cmd.Output()
			if err != nil || messages.Len() > 0 {
				t.Fatalf("%s: %v\n%s", standard, err, &messages)
			}
			return string(out)
		}
		const file = "testdata/every_construct.h"
		unit, mistakes := translate.Translate(file, gcc(nil, "-E", "-include", "bp/language.h", "-x", source, file), dialect)
		if mistakes != nil {
			t.Fatalf("%s: %v", standard, mistakes)
		}
		gcc(unit.Text(), "-S", "-o", os.DevNull, "-x", translated, "-")
	}
}
