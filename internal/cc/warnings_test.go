package cc

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// checkWith compiles a source with some of gcc's flags, and returns the diagnostics.
func checkWith(t *testing.T, flags, name, source string) (string, error) {
	t.Helper()
	var text bytes.Buffer
	job := Job{Options: Options{Diagnostics: &text}, Output: os.DevNull, stage: Object}
	for args := strings.Fields(flags); len(args) > 0; {
		n, err := job.TakeFlag(args)
		if n == 0 || err != nil {
			t.Fatalf("%s was not taken: %v", args[0], err)
		}
		args = args[n:]
	}
	file := write(t, name, source)[0]
	job.AddFile(file)
	err := job.Run(t.Context())
	return strings.ReplaceAll(text.String(), filepath.Dir(file)+"/", ""), err
}

// expectWarnings checks that the lines that end in "// !" draw a diagnostic of a severity, and no others any.
func expectWarnings(t *testing.T, flags, name, source string, want severity) {
	t.Helper()
	got, err := checkWith(t, flags, name, source)
	if (err != nil) != (want == severityError) {
		t.Errorf("%s: %v", flags, err)
	}
	for i, line := range strings.Split(source, "\n") {
		m := regexp.MustCompile(fmt.Sprintf(`(?m)^%s:%d:\d+: (warning|error): `, name, i+1)).FindStringSubmatch(got)
		if marked := strings.HasSuffix(line, "// !"); marked != (m != nil) || marked && severity(m[1]) != want {
			t.Errorf("%s: line %d, %s\n%s", flags, i+1, line, got)
		}
	}
}

const libraryHeaders = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n"

func TestDefaultWarnings(t *testing.T) {
	t.Parallel()
	const source = libraryHeaders + `#define SAFE(p) ((p) ? (p)[0] : 0)
int f(char *s, int *p, long l, int i) {
	char name[8] = "";
	printf("%s\n", 42); // !
	printf("%d\n", 1.5); // !
	printf("%f\n", i); // !
	printf("%d %d\n", i); // !
	scanf("%d", i); // !
	scanf("%d", &l); // !
	memset(p, 0, sizeof p); // !
	memset(s, 8, 0); // !
	l += sizeof p / sizeof *p; // !
	i = i++; // !
	l += (i < l) == 2; // !
	l += s == "quit"; // !
	printf("%d %ld %u %c %.*s\n", l, i, strlen(s), l, l, s);
	printf("%x %lx %s %05.2d", s, p, (void *)s, i);
	printf("");
	scanf("%7s", &name);
	if ((i = SAFE(name))) sprintf(name, "%d", i);
	return l;
}
int g(void) { int n; return n; } // !
`
	expectWarnings(t, "", "x.c", source, severityWarning)
	expectWarnings(t, "", "x.cpp", source, severityWarning)
}

func TestWallShowsOldHabits(t *testing.T) {
	t.Parallel()
	const source = libraryHeaders + `count; // !
f(long n) { // !
	printf("%d", n); // !
	return undeclared(); // !
}
int g(void) { return; } // !
`
	if got, err := checkWith(t, "-Werror", "x.c", source); err != nil || got != "" {
		t.Errorf("%v\n%s", err, got)
	}
	expectWarnings(t, "-Wall", "x.c", source, severityWarning)
	expectWarnings(t, "-Wall -Werror", "x.c", source, severityError)
	if got, err := checkWith(t, "-Werror=implicit-function-declaration", "x.c", source); err == nil || !strings.HasPrefix(got, "x.c:7:9: error: ") {
		t.Errorf("%v\n%s", err, got)
	}
}

func TestWarningsCanBeSilencedOrMadeErrors(t *testing.T) {
	t.Parallel()
	for _, source := range []string{
		"#warning mind // !\n",
		"process spec s() { trans int t(void); };\nprocess body s() { accept t() { return 1; } } // !\n",
		libraryHeaders + "void f(void) { printf(\"%s\", 1); } // !\n",
	} {
		expectWarnings(t, "-Werror -Wno-error", "x.cc", source, severityWarning)
		expectWarnings(t, "-Werror", "x.cc", source, severityError)
		if got, err := checkWith(t, "-w -Wall -Werror", "x.cc", source); err != nil || got != "" {
			t.Errorf("%v\n%s", err, got)
		}
	}
	// gcc only warns of this one, but it is an error of Concurrent C.
	for _, flags := range []string{"-w", "-Wall -Werror"} {
		expectWarnings(t, flags, "x.cc", "process spec s() { trans void t(int); };\nvoid f(process s p) { p.t(\"x\"); } // !\n", severityError)
	}
}

func TestACommentExcusesFallingThrough(t *testing.T) {
	t.Parallel()
	expectWarnings(t, "-Wextra -Werror", "x.c", `int f(int n) {
	switch (n) {
	case 1: n *= 3; /* FALLTHROUGH */
	case 2: n *= 5;
		// falls through
	case 3: n *= 7; // !
	case 4: n *= 9; /* fall through */
	default: return n;
	}
}`, severityError)
}

func TestOnlyTheUsersCodeDrawsWarnings(t *testing.T) {
	const (
		strict  = " -Wall -Wextra -pedantic-errors -Werror -Wfatal-errors -Wshadow -Wconversion -Wcast-qual -Wundef -Wredundant-decls"
		program = `#include <ada.h>
#include <backplane.h>
#include <channels.h>
#include <microkernel.h>
#include <stdio.h>
process spec buf(int n) { trans void put(int v); trans int get(void); trans async log(char *); };
process spec idle;
process spec pair(int unused) { trans void put(int key, int value); };
process body pair(unused) { accept put(key, value) by (key) { printf("%d", value); } }
process body buf(n) {
	for (;;)
		select {
			(n > 0): accept put(v) suchthat (v > 0) by (v) { n = v; }
		or	accept get() { treturn n; }
		or	accept log(s) { puts(s); }
		or	delay 1;
		or	terminate;
		}
}
int main(void) {
	process buf b = create buf(1) priority(1);
	trans int (*get)(void) = b.get;
	b.put(2);
	return (within 1 ? b.get() : 0) + get() + c_transcount(get);
}
`
		parallel = "#include <ccxx.h>\nvoid f(sync int &n) { par { n = 1; puts(\"a\"); } parfor (int i = 0; i < 2; i++) puts(\"b\"); spawn puts(\"c\"); }\n"
	)
	for _, c := range []struct{ flags, name, source string }{
		{"-ansi -Wstrict-prototypes -Wmissing-prototypes -Wold-style-definition", "x.cc", program},
		{"-std=c99", "x.cc", program},
		{"-std=c2x", "x.cc", program},
		{"-std=c++11 -Wold-style-cast", "x.cpp", program + parallel},
		{"-std=c++20", "x.cpp", program + parallel},
	} {
		t.Run(c.flags, func(t *testing.T) {
			t.Parallel()
			if got, err := checkWith(t, c.flags+strict, c.name, c.source); err != nil || got != "" {
				t.Errorf("%v\n%s", err, got)
			}
		})
	}
	expectWarnings(t, "-std=c99"+strict, "x.cc", strings.Replace(program, "b.put(2);", "{ process buf unused; } // !", 1), severityError)
}
