package cc

import (
	"bytes"
	"context"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	bufferSpec = "process spec buf(int n) { trans void put(int v); trans int get(); trans async log(char *); }; struct s { int a; } s;\n"
	emptyMain  = "int main() {}\n"
)

// write makes files in a new folder, from pairs of name and text, and returns their paths.
func write(t *testing.T, pairs ...string) []string {
	dir := t.TempDir()
	var paths []string
	for i := 0; i < len(pairs); i += 2 {
		path := filepath.Join(dir, pairs[i])
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(pairs[i+1]), 0o666)); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
	}
	return paths
}

// build returns the image's path, and the diagnostics without the folder of the first file.
func build(t *testing.T, opt Options, files ...string) (image, diagnostics string, err error) {
	var text bytes.Buffer
	opt.Diagnostics = &text
	image = filepath.Join(t.TempDir(), "image")
	err = Build(t.Context(), opt, image, files)
	return image, strings.ReplaceAll(text.String(), filepath.Dir(files[0])+"/", ""), err
}

// Compile compiles one source into the object out.
func Compile(ctx context.Context, opt Options, out, file string) error {
	job := Job{Options: opt, Output: out, stage: Object}
	job.AddFile(file)
	return job.Run(ctx)
}

// Emit writes the C or C++ that a source is translated to.
func Emit(ctx context.Context, opt Options, w io.Writer, file string) error {
	job := Job{Options: opt, Stdout: w, stage: Translated}
	job.AddFile(file)
	return job.Run(ctx)
}

// mustBuild returns the code and data of a program that builds without a word.
func mustBuild(t *testing.T, opt Options, files ...string) []byte {
	t.Helper()
	image, diagnostics, err := build(t, opt, files...)
	if err != nil || diagnostics != "" {
		t.Fatalf("%v\n%s", err, diagnostics)
	}
	file, err := elf.Open(image)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var loaded []byte
	for _, name := range []string{".text", ".rodata"} {
		data, err := file.Section(name).Data()
		if err != nil {
			t.Fatal(err)
		}
		loaded = append(loaded, data...)
	}
	return loaded
}

func TestDiagnostics(t *testing.T) {
	// Each source follows bufferSpec, and has a ^ where the first error belongs.
	for i, c := range []struct{ ext, source, message string }{
		{".cc", "void f(process buf b) {\t/* é */  b.^ôte(1); }", "process type 'buf' has no transaction 'ôte'"},
		{".cc", "void f(process buf b) { b.get();   b.put(^s); }", "incompatible type for argument 1 of transaction 'put'"},
		{".cc", `void f(process buf b) { within 1 ? b.put(^"x") : 0; }`, "passing argument 1 of transaction 'put' makes integer from pointer without a cast"},
		{".cc", `void f() { create buf(^"x") priority(1); }`, "passing argument 1 of process type 'buf' makes integer from pointer without a cast"},
		{".cc", "#define PUT b.put(s)\nvoid f(process buf b) {   ^PUT; }", "incompatible type for argument 1 of transaction 'put'"},
		{".cc", "process spec o(); void f(process buf b) { process o o = ^b; }", "initialization of 'process o' from incompatible pointer type 'process buf'"},
		{".cc", "void f(process buf b) { trans int (*p)(int) = b.^put; }", "initialization of 'trans int (*)(int)' from incompatible pointer type 'trans void (*)(int)'"},
		{".cc", "void f(trans void (*p)(int)) { p(^s); }", "incompatible type for argument 1 of the transaction pointer"},
		{".cc", "void f(process buf b) { b ^+ 1; }", "a value of type 'process buf' is not a pointer"},
		{".cc", "void f() { delay ^s; }", "incompatible type for the operand of 'delay'"},
		{".cc", "void f() { c_abort(^3); }", "passing argument 1 of 'c_abort' makes pointer from integer without a cast"},
		{".cc", "process body buf(n) { accept get() { treturn ^s; } }", "incompatible types when assigning to type 'int' from type 'struct s'"},
		{".cc", "process body buf(n) { accept put(v) by ^(s); }", "wrong type argument to unary plus"},
		{".cc", "process body buf(n) { select {\n(n): accept put(v);\nor (n  <  ^unknown): terminate; } }", "'unknown' undeclared (first use in this function)"},
		{".cc", "int main() { int a = 1 ^}", "expected ',' or ';' before '}' token"},
		{".cc", "int main() {  create ^buf(1); }", "process type 'buf' has a spec but no body"},
		{".cc", "int main() {\n  1 + ^missing(); }", "undefined reference to 'missing'"},
		{".cc", "int puts(); int main() {\n" + strings.Repeat("puts(\"a\");\n", 20) + "^missing(); }", "undefined reference to 'missing'"},
		{".cc", "int x; ^/* open\n", "this comment is never closed"},
		{".cc", "#include ^\"nope.h\"", "nope.h: No such file or directory"},
		{".cc", "^int main() { asm(\"bogus\"); }", "unrecognized opcode `bogus'"},
		{".cc", "void f(process buf b) { b^++; }", "a value of type 'process buf' is not a pointer"},
		{".cc", "int x =^\u00a01;", "this character is not ASCII, though it may look like a space, a dash or a quotation mark"},
		{".cc", "process^\u00a0spec w();\nprocess body w() {}", "this character is not ASCII, though it may look like a space, a dash or a quotation mark"},
		{".cpp", "#include ^<vector>", "vector: no such header; there is no C++ standard library"},
		{".cpp", "void f() { throw ^1; }", "there is no C++ standard library, and so there are no exceptions"},
		{".cpp", "struct A { virtual ~A(); }; struct B : A {}; B *f(A *a) { return ^dynamic_cast<B *>(a); }", "there is no C++ standard library, and so there is no 'dynamic_cast'"},
		{".cpp", "void f(process buf b) { b.^nope(1); }", "process type 'buf' has no transaction 'nope'"},
		{".cpp", "void f(process buf b) { b.put^(1, 2); }", "transaction 'put' cannot be called with '(int, int)'"},
		{".cpp", "void f(process buf b) { within 1 ? b.put^(s) : 0; }", "transaction 'put' cannot be called with '(s&)'"},
		{".cpp", "void f(process buf b) { within 1 ? b.^log(0) : 0; }", "an asynchronous transaction cannot be timed"},
		{".cpp", "void f(process buf b) { within 1 ? ^f(b) : 0; }", "within must be followed by a time, '?' and a transaction call"},
		{".cpp", "void f(process buf b, int n) { within 1 ? ^n = b.get() : 0; }", "within must be followed by a time, '?' and a transaction call"},
		{".cpp", "void f(process buf b) { within 1 ? ^(long)b.get() : 0; }", "within must be followed by a time, '?' and a transaction call"},
		{".cpp", "void f(trans void *(*p)()) { within 1 ? ^*p() : 0; }", "within must be followed by a time, '?' and a transaction call"},
		{".cpp", "void f(process buf b) { if (b.^get) {} }", "could not convert 'b.get' from transaction 'get' to 'bool'"},
		{".cpp", "void f(process buf b) { b.put^(1, b.get); }", "transaction 'put' cannot be called with '(int, transaction get&)'"},
		{".cpp", "void f() { create buf^(s); }", "process type 'buf' cannot be created with '(s&)'"},
		{".cpp", "void f(process buf b) { int n = ^b; }", "cannot convert 'process buf' to 'int' in initialization"},
		{".cpp", "process body buf(n) { [] { ^accept get(); }; }", "accept outside a process body"},
		{".cpp", "void f(sync int &n) { par { n = 1; ^missing(); } }", "'missing' was not declared in this scope"},
		{".cpp", "void f(int *sync &p) { p = ^s; }", "no match for 'operator=' in 'p = s' (operand types are 'int* sync' and 's')"},
		{".cpp", "void g(int, ...); void f(sync int &n) { g^(1, n); }", "a sync variable cannot be passed through '...': cast it to its plain type"},
		{".cpp", "typedef sync struct s S; int f(S &x) { return x.^a; }", "to read a member of this 'sync s', write '->a'"},
		{".cpp", "void g(int); void f() { ^spawn g(s); }", "this spawn names no function that can be called with these arguments"},
		{".cpp", "int main() { create ^buf(1); }", "process type 'buf' has a spec but no body"},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			before, after, _ := strings.Cut(bufferSpec+c.source, "^")
			line := strings.Count(before, "\n") + 1
			column := len([]rune(before[strings.LastIndex(before, "\n")+1:])) + 1
			want := fmt.Sprintf("x%s:%d:%d: error: %s\n%5d | %s\n", c.ext, line, column, c.message, line, strings.Split(before+after, "\n")[line-1])
			image, got, err := build(t, Options{}, write(t, "x"+c.ext, before+after)...)
			if err != ErrFailed || !strings.HasPrefix(got, want) || strings.Contains(got, "__") || strings.Count(got, "error:") != 1 {
				t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
			}
			if _, err := os.Stat(image); err == nil {
				t.Error("a failed build left an image")
			}
		})
	}
}

func TestMistakesAcrossFiles(t *testing.T) {
	const body = "process spec w();\nprocess body w() {}\n"
	for _, c := range []struct{ a, b, want string }{
		{body + emptyMain, body, "b.cc:2:14: error: process type 'w' has more than one body\n"},
		{body + emptyMain, "process spec w(int);", "b.cc:1:14: error: process type 'w' has another spec in this program\n"},
		{body, "", "error: the program has no main function\n"},
	} {
		if _, got, err := build(t, Options{}, write(t, "a.cc", c.a, "b.cc", c.b)...); err != ErrFailed || !strings.HasPrefix(got, c.want) {
			t.Errorf("got %v\n%s\nwant\n%s", err, got, c.want)
		}
	}
}

func TestTruncatedPointerIsNotSilent(t *testing.T) {
	_, got, err := build(t, Options{}, write(t, "a.cc", "main() {\n\tchar *p = elsewhere();\n}\n", "b.c", "char *elsewhere() { return 0; }")...)
	if err != nil || !strings.HasPrefix(got, "a.cc:2:12: warning: ") || !strings.HasSuffix(got, "      | \t          ^\n") {
		t.Errorf("got %v\n%s", err, got)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const (
		program = "/* café */\n#include \"in clude/spec.h\"\n#include <more.h>\n#include <more.h>\nprocess body w(n) { \\\n delay n; }\nint main() { create w(TWO + __LINE__); }\n"
		header  = "// é\n#include \"two.h\"\nprocess spec w(int);\n"
	)
	encoded := func(encode func(string) (string, error)) func(string) string {
		return func(s string) string {
			out, err := encode(s)
			if err != nil {
				panic(err)
			}
			return out
		}
	}
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) func(string) string {
		return encoded(unicode.UTF16(order, bom).NewEncoder().String)
	}
	crlf := strings.NewReplacer("\n", "\r\n").Replace
	plain := func(s string) string { return s }
	save := func(t *testing.T, program string, main, others func(string) string) (Options, string) {
		files := write(t, "mon été.cc", main(program), "in clude/spec.h", others(header), "in clude/two.h", others("#define TWO 2\n"),
			"lib/more.h", others("#pragma once\nstatic const int more = 1;\n"))
		return Options{Include: []string{filepath.Dir(files[3])}}, files[0]
	}
	opt, file := save(t, program, plain, plain)
	want := mustBuild(t, opt, file)

	for name, form := range map[string]func(string) string{
		"CRLF":             crlf,
		"CR":               strings.NewReplacer("\n", "\r").Replace,
		"byte-order mark":  func(s string) string { return "\ufeff" + s },
		"UTF-16LE":         func(s string) string { return utf16(unicode.LittleEndian, unicode.UseBOM)(crlf(s)) },
		"UTF-16BE":         utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 unmarked":  utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"Latin-1":          encoded(charmap.ISO8859_1.NewEncoder().String),
		"form feeds":       strings.NewReplacer("\nprocess", "\n\fprocess").Replace,
		"Ctrl-Z":           func(s string) string { return crlf(s) + "\x1a" },
		"no final newline": func(s string) string { return strings.TrimSuffix(s, "\n") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if opt, file := save(t, program, plain, form); !bytes.Equal(mustBuild(t, opt, file), want) {
				t.Error("the headers gave another program")
			}
			opt, file := save(t, strings.Replace(program, "create w", "/* é */ create v", 1), form, form)
			const message = "mon été.cc:7:29: error: unknown process type 'v'\n    7 | int main() { /* é */ create v("
			if _, got, _ := build(t, opt, file); !strings.HasPrefix(got, message) {
				t.Errorf("got\n%s", got)
			}
		})
	}
}

func TestSeparateCompilation(t *testing.T) {
	files := write(t, "main.cc", bufferSpec+"int main() { create buf(SIZE); }", "body.cpp", "process spec buf(int n) { trans void put(int); trans get(); trans async log(char *); };\nprocess body buf(n) {}")
	opt := Options{Define: []string{"SIZE=4"}, Optimize: "0"}
	objects := []string{files[0] + ".o", files[1] + ".o"}
	for i, file := range files {
		if err := Compile(t.Context(), opt, objects[i], file); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(mustBuild(t, opt, objects...), mustBuild(t, opt, files...)) {
		t.Error("objects and sources gave different programs")
	}
	if _, got, _ := build(t, opt, objects[0]); !strings.Contains(got, "error: process type 'buf' has a spec but no body") || strings.Contains(got, "__") {
		t.Errorf("got\n%s", got)
	}
	changed := write(t, "main.cc", strings.Replace(bufferSpec, "{", "{ trans first();", 1)+"int main() { create buf(1).first(); }")[0]
	if _, got, err := build(t, opt, changed, objects[1]); err != ErrFailed || !strings.HasPrefix(got, "error: process type 'buf' had another spec when") {
		t.Errorf("with a stale object, got %v\n%s", err, got)
	}
}

func TestEmittedCodeIsPlainC(t *testing.T) {
	file := write(t, "a.cc", bufferSpec+"process body buf(n) { accept put(v) by (v); }\nint main() { create buf(1).put(2); }")[0]
	var text bytes.Buffer
	if err := Emit(t.Context(), Options{}, &text, file); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(mustBuild(t, Options{}, write(t, "a.c", text.String())...), mustBuild(t, Options{}, file)) {
		t.Error("the emitted C gave another program")
	}
}

// The instructions between a select's wait and its reply do not depend on how many alternatives it has.
func TestSelectDispatchesByTable(t *testing.T) {
	branches := func(alternatives int) int {
		var spec, body strings.Builder
		for i := range alternatives {
			fmt.Fprintf(&spec, "trans int t%d();", i)
			fmt.Fprintf(&body, "accept t%d() { treturn %d; } or ", i, i)
		}
		file := write(t, "a.cc", "process spec s() {"+spec.String()+"}; process body s() { for (;;) select {"+body.String()+"terminate; } }")[0]
		if err := Compile(t.Context(), Options{}, file+".o", file); err != nil {
			t.Fatal(err)
		}
		listing, err := exec.Command("riscv64-unknown-elf-objdump", "-dr", file+".o").Output()
		if err != nil {
			t.Fatal(err)
		}
		if calls := regexp.MustCompile(`R_RISCV_CALL\w*\s+(\w+)`).FindAllSubmatch(listing, -1); len(calls) != 1 || string(calls[0][1]) != "__bp_fail" {
			t.Errorf("the loop calls the library: %s", calls)
		}
		if alternatives > 1 && !bytes.Contains(listing, []byte("\tjr\t")) {
			t.Error("the select has no jump through a table")
		}
		return bytes.Count(listing, []byte("R_RISCV_BRANCH")) + bytes.Count(listing, []byte("R_RISCV_RVC_BRANCH"))
	}
	// Each added accept has one branch, on whether its reply may be deferred. The table's bounds check is one more.
	if few, many := branches(1), branches(40); many > few+39+1 {
		t.Errorf("%d conditional branches for 40 alternatives, %d for one", many, few)
	}
}

func TestRefusals(t *testing.T) {
	bomb := "#define A0 xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx\n"
	for i := range 30 {
		bomb += fmt.Sprintf("#define A%d A%d A%d\n", i+1, i, i)
	}
	files := write(t, "a.cc", emptyMain, "b.txt", "", "c.cc", emptyMain, "huge.cc", strings.Repeat(" ", 16<<20+1), "bomb.cc", bomb+"A30", "bad.o", "no object")
	out := files[0] + ".image"
	for _, c := range []struct {
		opt           Options
		out, in, want string
	}{
		{Options{}, out, files[0] + "c", "no such file"},
		{Options{}, out, files[1], "must end in"},
		{Options{}, out, filepath.Dir(out), "not a regular file"},
		{Options{}, files[0], files[0], "would overwrite an input"},
		{Options{}, files[2], files[0], "would overwrite a source file"},
		{Options{}, out + "/no/folder", files[0], "no such file"},
		{Options{Optimize: "9"}, out, files[0], "unknown optimization level"},
		{Options{}, out, files[3], "limit of 16 MiB"},
		{Options{}, out, files[4], "limit of 16 MiB"},
		{Options{}, files[1], files[5], ErrFailed.Error()},
	} {
		if err := Build(t.Context(), c.opt, c.out, []string{c.in}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s to %s: got %v, want %q", c.in, c.out, err, c.want)
		}
	}
	for i, want := range []string{emptyMain, "", emptyMain} {
		if got, err := os.ReadFile(files[i]); err != nil || string(got) != want {
			t.Errorf("%s was changed", files[i])
		}
	}
}

// The tools would change the time of a temporary folder even if they cleaned up.
func TestNoTemporaryFiles(t *testing.T) {
	files := write(t, "a.cc", emptyMain, "b.cpp", "int b;", "c.c", "int c;\x1a")
	mustBuild(t, Options{}, files...)
	tmp, longAgo := t.TempDir(), time.Unix(1, 0)
	if err := os.Chtimes(tmp, longAgo, longAgo); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", tmp)

	var anonymous scratch
	defer anonymous.close()
	file, out, err := anonymous.create()
	if err != nil {
		t.Fatal(err)
	}
	if err := Build(t.Context(), Options{}, out, files); err != nil {
		t.Fatal(err)
	}
	if _, err := elf.NewFile(file); err != nil {
		t.Error(err)
	}
	if info, err := os.Stat(tmp); err != nil || !info.ModTime().Equal(longAgo) {
		t.Errorf("the temporary folder was used (%v)", err)
	}
}

func TestCancelKillsTheCompiler(t *testing.T) {
	file := write(t, "a.cc", `#include "stuck.h"`)[0]
	header := filepath.Join(filepath.Dir(file), "stuck.h")
	if err := syscall.Mkfifo(header, 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	result := make(chan error)
	go func() { result <- Build(ctx, Options{}, file+".image", []string{file}) }()

	// This returns once the preprocessor has opened the other end.
	pipe, err := os.OpenFile(header, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	cancel()
	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	// Writing goes on for as long as there is a reader.
	for err == nil {
		_, err = pipe.WriteString("\n")
	}
	if !errors.Is(err, syscall.EPIPE) {
		t.Errorf("got %v", err)
	}
}

// Each example in the manual is a file that compiles without a warning.
func TestManualExamples(t *testing.T) {
	var manual []byte
	for _, page := range []string{"language.md", "ccxx.md"} {
		text, err := os.ReadFile("../../docs/" + page)
		if err != nil {
			t.Fatal(err)
		}
		manual = append(manual, text...)
	}
	examples := regexp.MustCompile("(?s)```(c|cpp)\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
	if len(examples) == 0 {
		t.Fatal("no examples")
	}
	for i, example := range examples {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			file := write(t, map[string]string{"c": "x.cc", "cpp": "x.cpp"}[example[1]], example[2])[0]
			var diagnostics bytes.Buffer
			if err := Compile(t.Context(), Options{Diagnostics: &diagnostics}, file+".o", file); err != nil || diagnostics.Len() > 0 {
				t.Errorf("%v\n%s", err, &diagnostics)
			}
		})
	}
}
