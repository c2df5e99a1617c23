package tests

import (
	"debug/elf"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// compile runs backplane cc in dir, with a command line that has no quoting.
func compile(t *testing.T, dir, line string) result {
	t.Helper()
	return finish(t, command(t, dir, words("cc "+line)...))
}

// inUTF16 returns ASCII text as Windows saves it.
func inUTF16(text string) string {
	return "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00"
}

func TestCCNamesWhatItRefuses(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", "int main(void) { return 0; }", "q.c", "", "p.h", "", "loop", "@loop", "open", `-D"A`)
	for _, flag := range words(`-shared -march=rv32imac -mabi=lp64 -mcmodel=medlow -fexceptions -frtti -fsanitize=address -flto
		-fopenmp -lstdc++ -nostdlib --specs=nano.specs -Tboard.ld --coverage -fshort-enums -save-temps -fmodules-ts -Wl,--dependency-file=d`) {
		compile(t, dir, flag+" p.c").expect(125, "", `\Q`+flag+`\E is not supported: \w`)
	}
	for line, complaint := range map[string]string{
		"-Wbogus p.c":          "unrecognized .*'-Wbogus'",
		"-fbogus p.c":          "unrecognized .*'-fbogus'",
		"-std=c77 p.c":         "unrecognized .*'-std=c77'",
		"-Wl,--bogus p.c":      "unrecognized .*'--bogus'",
		"-bogus p.c":           "unknown flag: -bogus",
		"-x ada p.c":           "-x ada is not supported",
		"p.c -MF":              "-MF needs an argument",
		"p.c -o":               "needs an argument.* -o",
		"-c -":                 "<stdin>: name its language with -x",
		"-c p.h":               "p.h: a header is not compiled by itself",
		"-S -o both p.c q.c":   "one file only",
		"-c -MD -MF q.c p.c":   "q.c: the output would overwrite a source file",
		"-E -o p.c p.c":        "p.c: the output would overwrite an input",
		"@missing":             "@missing: no such file",
		"@loop":                "does one name itself",
		"@open":                "@open: a quotation is never closed",
		"-include absent p.c":  "absent: no such header|absent: No such file",
		"-c -Wp,-MD,q.c p.c":   "q.c: the output would overwrite a source file",
		"-c -Wa,--bogus p.c":   "unrecognized .*'--bogus'",
		"-lm":                  "no file to compile",
		"-O9 p.c":              "unknown optimization level",
		"-c -x c++-header p.h": "no precompiled headers",
	} {
		compile(t, dir, line).expect(125, "", complaint)
	}
	if left, _ := os.ReadDir(dir); len(left) != 5 || read(t, dir, "q.c") != "" {
		t.Errorf("the folder now holds %v", left)
	}
}

func TestCCPreprocessorFlags(t *testing.T) {
	t.Parallel()
	dir := folder(t, "a.c", "A", "level.c", "#if __OPTIMIZE_SIZE__\nsmall\n#elif __OPTIMIZE__\nfast\n#else\nplain\n#endif\n",
		"version.c", "__STDC_VERSION__", "@at.c", "at",
		"quoted.c", `#include "h.h"`, "angled.c", "#include <h.h>", "q/h.h", "q", "i/h.h", "i", "s/h.h", "s", "z/h.h", "z",
		"one.h", "#define A 1\n", "wide.h", inUTF16("#define A 16\n"),
		"outer", "'-DA=\"x y\"'\r\n@inner", "inner", `a\.c`)
	for line, want := range map[string]string{
		"-DA=1 -UA a.c":                                  "A",
		"-UA -D A=1 a.c":                                 "1",
		"-DA=1 -U A --define A=2 a.c":                    "2",
		"-DA=1 -Wp,-UA,-DA=3 a.c":                        "3",
		"-include one.h a.c":                             "1",
		"-include wide.h a.c":                            "16",
		"-idirafter z -isystem s -Ii -iquote q quoted.c": "q",
		"-idirafter z -isystem s -Ii -iquote q angled.c": "i",
		"-idirafter z -isystems angled.c":                "s",
		"-idirafter z angled.c":                          "z",
		"--include i angled.c":                           "i",
		"@outer":                                         `"x y"`,
		"@at.c":                                          "at",
		"-O0 -O level.c":                                 "fast",
		"level.c -O0 -O":                                 "fast",
		"-O 0 level.c":                                   "plain",
		"--optimize s level.c":                           "small",
		"-gO0 -- level.c":                                "plain",
		"-std=c99 -std=c++20 version.c":                  "199901L",
		"-ansi version.c":                                "__STDC_VERSION__",
	} {
		r := compile(t, dir, "-E -P "+line)
		r.stdout = strings.TrimSpace(r.stdout)
		if r.expect(0, want); t.Failed() {
			t.Fatal("in", line)
		}
	}
}

func TestCCMakeRules(t *testing.T) {
	t.Parallel()
	const program = "#include <backplane.h>\n#include \"a $1.h\"\n#include <b.h>\nint main(void) { return 0; }\n"
	for name, save := range map[string]func(string) string{"ASCII": strings.Clone, "UTF-16": inUTF16} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := folder(t, "src/p.cc", save(program), "src/a $1.h", save("\n"), "inc/b.h", save("\n"), "out/keep", "",
				"later.c", save(`#include "made.h"`))
			const files = ` src/p.cc src/a\ $$1.h inc/b.h` + "\n"
			compile(t, dir, "-MM -Iinc src/p.cc").expect(0, "p.o:"+files)
			compile(t, dir, "-MM -MT $x -MQ $y -MP -I./inc src/p.cc").expect(0, "$x $$y:"+files+`src/a\ $$1.h:`+"\ninc/b.h:\n")
			compile(t, dir, "-MM -MG later.c").expect(0, "later.o: later.c made.h\n")
			for _, c := range []struct{ line, file, target string }{
				{"-c -MMD", "p.d", "p.o"},
				{"-c -MMD -o out/q.obj", "out/q.d", "out/q.obj"},
				{"-fsyntax-only -Wp,-MMD,rule", "rule", "p.o"},
				{"-MMD -o out/image", "out/image.d", "out/image"},
			} {
				compile(t, dir, c.line+" -Iinc src/p.cc").expect(0, "")
				if got := read(t, dir, c.file); got != c.target+":"+files {
					t.Errorf("%s wrote %q", c.line, got)
				}
			}
			for _, stage := range words("-M -E") {
				if r := compile(t, dir, stage+" -Iinc src/p.cc"); strings.Contains(r.stdout, "/proc/") || !strings.Contains(r.stdout, "inc/b.h") {
					t.Errorf("%s printed\n%s%s", stage, r.stdout, r.stderr)
				}
			}
		})
	}
	r := compile(t, folder(t, "p.c", "#include <stdarg.h>\n#include <stdio.h>\n#include <backplane.h>\n"), "-M p.c")
	if !strings.Contains(r.stdout, "/stdarg.h") || strings.Contains(r.stdout, "/crt-") {
		t.Errorf("the rule should name the compiler's headers, and none from the cache:\n%s%s", r.stdout, r.stderr)
	}
}

func TestCCStagesAndSuffixes(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"MAIN.CC", `process spec w() { trans int t(void); };
			process body w() { accept t() { treturn 1; } }
			int two(void), four(void), eight(void), sixteen(void), thirty_two(void);
			int main(void) { return create w().t() + two() + four() + eight() + sixteen() + thirty_two(); }`,
		"two.s", ".globl two\r\ntwo: li a0, 2\r\n ret",
		"four.S", inUTF16("#include \"four.h\"\n.globl four\nfour: li a0, FOUR\n ret\n"), "four.h", "#define FOUR 4\n",
		"eight.C", `extern "C" int eight() { int n = 0; par { n = 8; } return n; }`,
		"sixteen.txt", "int sixteen(void) { int class = 16; return class; }",
		"bad.s", "nop\nbogus\n", "bad.S", "#define X bogus\n\nX\n", "OLD.C", "int f(a) int a; { return a; }")
	compile(t, dir, "-E -C -o main.i MAIN.CC").expect(0, "")
	compile(t, dir, "-E -o eight.ii eight.C").expect(0, "")
	compile(t, dir, "-S -x c sixteen.txt").expect(0, "")
	compile(t, dir, "-S -o - -x c sixteen.txt").expect(0, read(t, dir, "sixteen.s"))
	piped := command(t, dir, words("cc -c -o piped.obj -xc++ -")...)
	piped.Stdin = strings.NewReader(`extern "C" int thirty_two() { return 32; }`)
	finish(t, piped).expect(0, "")

	// A file that fails does not keep the others from their objects.
	compile(t, dir, "-c bad.s two.s bad.S four.S").expect(125, "", `^bad.s:2:1: error: unrecognized opcode`, `^bad.S:3:1: error: unrecognized opcode`)
	finish(t, command(t, dir, words("run --sbcs 1 main.i two.o four.o eight.ii sixteen.s piped.obj")...)).expect(63, "")
	compile(t, dir, "-c OLD.C").expect(125, "", `^OLD.C: note: a name that ends in .C means C\+\+`)
	compile(t, dir, "-Werror -fno-rtti -fno-strict-aliasing -march=rv64gc -mabi=lp64d -fPIC -g3 -pipe -static -c -x c /dev/null -o /dev/null").expect(0, "")

	dir = folder(t, "A.CC", "int main(void) { return c_active(c_mypid()) ? 7 : 0; }", "b.cxx", "", "c.c++", "", "D.CPP", "", "e.s", "", "f.i", "")
	finish(t, command(t, dir, "run", "--sbcs", "1", "A.CC")).expect(7, "")
	finish(t, command(t, dir, "test", "--list", ".")).expect(0, "A.CC\nD.CPP\nb.cxx\nc.c++\n")
}

func TestAReportNamesALineOfAssembly(t *testing.T) {
	t.Parallel()
	const crash = ".globl main\n.type main, @function\nmain:\n\tld a0, 0(zero)\n\tret\n.size main, . - main\n"
	for _, name := range words("crash.s crash.S") {
		finish(t, command(t, folder(t, name, crash), "run", "--sbcs", "1", name)).expect(122, "", "at "+name+`:4 in main: ld a0, 0\(zero\)`)
	}
}

func TestCCLinksInTheOrderGiven(t *testing.T) {
	t.Parallel()
	dir := folder(t, "main.c", "#include <stdlib.h>\nint f(void); int main(void) { return f() + !malloc(1); }",
		"one.c", "int one(void) { return 1; } int f(void) __attribute__((alias(\"one\")));",
		"two.c", "int two(void) { return 2; } int f(void) __attribute__((alias(\"two\")));", "a/keep", "", "b/keep", "")
	compile(t, dir, "-gc main.c one.c two.c").expect(0, "")
	shell(t, dir, nil, "sh", "-c", `$0 rc a/libf.a one.o && $0 rc b/libf.a two.o && $0 rc b/libtwo.a two.o`, "riscv64-unknown-elf-ar")
	for line, want := range map[string]string{
		"main.o -lc -lf -La -L b -lm":                                "one",
		"-Lb -La main.o --library f":                                 "two",
		"-La -Lb main.o -l two -lf":                                  "two",
		"-La -Wl,--whole-archive -lf -Wl,--no-whole-archive main.o":  "one",
		"-Lb -Xlinker --start-group -lf main.o -Xlinker --end-group": "two",
	} {
		compile(t, dir, line).expect(0, "")
		image, err := elf.NewFile(strings.NewReader(read(t, dir, "a.out")))
		if err != nil {
			t.Fatal(err)
		}
		symbols, _ := image.Symbols()
		var got string
		for _, s := range symbols {
			if s.Name == "one" || s.Name == "two" {
				got += s.Name
			}
		}
		if got != want {
			t.Errorf("%s linked %q, want %q", line, got, want)
		}
	}
	compile(t, dir, "-La -lf main.o").expect(125, "", "undefined reference to 'f'")
	compile(t, dir, "main.o one.o -Wl,-Map=map -o /dev/null").expect(0, "")
	if !strings.Contains(read(t, dir, "map"), "one.o") {
		t.Error("the map does not list the object")
	}
}

func TestCCSaysWhatItIs(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", "")
	gcc := func(flag string) string { return shell(t, dir, nil, "riscv64-unknown-elf-gcc", flag) }
	for _, flag := range words("-dumpversion -dumpmachine") {
		compile(t, dir, flag).expect(0, gcc(flag)+"\n")
	}
	compile(t, dir, "-v").expect(0, "", "^gcc version")
	compile(t, dir, "-v -c p.c").expect(0, "", "riscv64-unknown-elf-gcc .* -c ", "search starts here")
	for line, want := range map[string]string{"cc --version": gcc("--version"), "cc p.c --help": "--emit-c", "cc -h": "-MMD", "cc -Wl,--version": "GNU ld",
		"__complete cc --em": "--emit-c", "__complete cc -c p.c --h": "--help"} {
		if r := finish(t, command(t, dir, words(line)...)); r.status != 0 || !strings.Contains(r.stdout, want) {
			t.Errorf("%s: status %d\n%s%s", line, r.status, r.stdout, r.stderr)
		}
	}
}

// exampleProject returns a copy of the example, in a folder whose name has a space, and a way to change its header.
func exampleProject(t *testing.T) (dir string, halve func()) {
	dir = filepath.Join(t.TempDir(), "my project")
	if err := os.CopyFS(dir, os.DirFS("../examples/project")); err != nil {
		t.Fatal(err)
	}
	return dir, func() {
		// All else is made old, since a file system may give two writes in a row the same time.
		shell(t, dir, nil, "find", ".", "-type", "f", "-exec", "touch", "-d", "2020-01-01", "{}", "+")
		shell(t, dir, nil, "sed", "-i", "s/SQUARES 10/SQUARES 5/", "include/square.h")
	}
}

const (
	tenSquares  = "the first 10 squares add up to 385"
	fiveSquares = "the first 5 squares add up to 55"
)

func TestTheExampleBuildsWithMake(t *testing.T) {
	t.Parallel()
	dir, halve := exampleProject(t)
	env := []string{"PATH=" + filepath.Dir(backplane) + ":" + os.Getenv("PATH"), "MAKEFLAGS=", "MAKELEVEL="}
	if out := shell(t, dir, env, "make", "run"); !strings.HasSuffix(out, tenSquares) {
		t.Errorf("make run printed\n%s", out)
	}
	halve()
	if out := shell(t, dir, env, "make", "run"); !strings.HasSuffix(out, fiveSquares) || strings.Contains(out, "counter.cc") {
		t.Errorf("after a header was changed, make run printed\n%s", out)
	}
}

func TestTheExampleBuildsWithCMake(t *testing.T) {
	t.Parallel()
	dir, halve := exampleProject(t)
	// This adds C++, assembly, and a test that has arguments.
	more := folder(t, "CMakeLists.txt", `cmake_minimum_required(VERSION 3.19...4.3)
		project(all C CXX ASM)
		enable_testing()
		add_subdirectory("`+dir+`" example)
		add_executable(mixed main.cpp nought.S isc.cc)
		set_target_properties(mixed PROPERTIES CXX_STANDARD 20 C_STANDARD 99 POSITION_INDEPENDENT_CODE ON)
		find_package(Threads REQUIRED)
		target_link_libraries(mixed Threads::Threads rt ${CMAKE_DL_LIBS})
		add_test(NAME mixed COMMAND mixed --one "t w o")`,
		"main.cpp", `extern "C" int nought(); consteval int three() { return 3; } int main(int n, char **) { return nought() + (n != three()); }`,
		"nought.S", "#define VALUE 0\n.globl nought\nnought: li a0, VALUE\nret\n",
		"isc.cc", "#if __STDC_VERSION__ != 199901 || __OPTIMIZE__\n#error the flags are not those of C, in a Debug build\n#endif\nprocess spec w();")
	toolchain := strings.TrimSpace(compile(t, dir, "--print-cmake-toolchain").stdout)
	build := filepath.Join(dir, "build")
	shell(t, more, nil, "cmake", "-B", build, "-DCMAKE_TOOLCHAIN_FILE="+toolchain, "-DCMAKE_BUILD_TYPE=Debug")
	shell(t, build, nil, "cmake", "--build", ".")
	if out := shell(t, build, nil, "ctest", "--verbose"); !strings.Contains(out, tenSquares) || !strings.Contains(out, "0 tests failed out of 2") {
		t.Errorf("ctest printed\n%s", out)
	}
	halve()
	shell(t, build, nil, "cmake", "--build", ".", "--target", "squares")
	finish(t, command(t, build, "run", "example/squares")).expect(0, fiveSquares+"\n")
}

// The objects are never compiled again: every release must link these very bytes.
func TestVersion1ObjectsLinkAndRun(t *testing.T) {
	t.Parallel()
	const dir = "testdata/version1"
	image := filepath.Join(t.TempDir(), "image")
	finish(t, command(t, dir, "cc", "-o", image, "caller.cpp", "object_c.o", "object_cpp.o")).expect(0, "")
	for _, sbcs := range words("1 3") {
		cmd := command(t, dir, "run", "--sbcs", sbcs, image)
		cmd.Stdin = strings.NewReader("12 abc\n")
		finish(t, cmd).expect(0, read(t, dir, "caller.expected"), `\Ato standard error\n\z`)
	}
}

func TestCCBuildsAnImageThatRunsWithUsualFlags(t *testing.T) {
	t.Parallel()
	var source strings.Builder
	for _, header := range words("assert ctype errno float limits locale math setjmp signal stdarg stddef stdio stdlib string time") {
		source.WriteString("#include <" + header + ".h>\n")
	}
	source.WriteString("int main(int argc, char **argv) { return (int)floor(sqrt(50.0 * argc)) + !argv; }\n")
	dir := folder(t, "p.c", source.String())
	compile(t, dir, "-ansi -pedantic-errors -Wall -Wundef -Werror -fno-lto -fuse-linker-plugin -Wl,--build-id=sha1 p.c").expect(0, "")
	finish(t, command(t, dir, "run", "--sbcs", "1", "a.out")).expect(7, "")
}
