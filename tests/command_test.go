package tests

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestBadCommandLines(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", "int main(void) { return 0; }", "notes.txt", "text", "cut", "\x7fELF\x02\x01\x01")
	for line, complaint := range map[string]string{
		"run":                      "no program to run",
		"run missing.cc":           "missing.cc.*o such file",
		"run missing":              "missing.*o such file",
		"run notes.txt":            "notes.txt: this is not a built image",
		"run cut":                  "cut: the image is damaged",
		"run /bin/sh":              "not a Backplane image",
		"run --sbcs 0 p.cc":        "--sbcs must be from 1 to 16",
		"run --sbcs 17 p.cc":       "--sbcs must be from 1 to 16",
		"run --stack lots p.cc":    "give a size such as",
		"run --stack 1 p.cc":       "--stack must be from",
		"run --slice 1ns p.cc":     "--slice must be at least",
		"run --slice 0 p.cc":       "--slice must be at least",
		"run --slice -1s p.cc":     "--slice must be at least",
		"test --slice 0 p.cc":      "--slice must be at least",
		"run --stack 0 p.cc":       "must be more than 0",
		"run --seed -1 p.cc":       "not negative",
		"run --timeout -1s p.cc":   "must not be negative",
		"gdb --batch=maybe p.cc":   "invalid argument",
		"run --timeout 5 p.cc":     "missing unit",
		"run --dir nowhere p.cc":   "--dir: .*nowhere",
		"run --fast p.cc":          "unknown flag: --fast",
		"cc":                       "no file to compile",
		"cc --emit-c -o p.cc p.cc": "would overwrite",
		"cc p.cc -lcurses":         "cannot find -lcurses",
		"fly":                      "unknown command",
	} {
		finish(t, command(t, dir, words(line)...)).expect(125, "", complaint)
	}
}

func TestAMissingToolIsNamed(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", "int main(void) { return 0; }")
	finish(t, command(t, dir, "cc", "p.cc")).expect(0, "")
	for file, complaint := range map[string]string{"p.cc": "gcc-riscv64-unknown-elf", "a.out": "qemu-system-misc"} {
		cmd := command(t, dir, "run", file)
		cmd.Env = append(cmd.Environ(), "PATH="+dir)
		finish(t, cmd).expect(125, "", "is missing: install Debian's "+complaint)
	}
}

func TestCompilingInSteps(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"include/echo.h", "process spec echo() { trans int twice(int); };",
		"echo.cc", "#include <echo.h>\nprocess body echo() { accept twice(n) { treturn 2 * n; } }",
		"main.cc", "#include <echo.h>\nint main(void) { process echo e = create echo(); return e.twice(N); }")
	for _, line := range []string{"cc -c -g -Iinclude -O0 echo.cc", "cc -o image -I include -DN=21 main.cc echo.o -lm"} {
		finish(t, command(t, dir, words(line)...)).expect(0, "")
	}
	finish(t, command(t, dir, "run", "image")).expect(42, "")
	finish(t, command(t, dir, words("run -I include -D N=4 main.cc echo.o")...)).expect(8, "")
	if r := finish(t, command(t, dir, words("cc --emit-c -Iinclude echo.cc")...)); !strings.Contains(r.stdout, "__cc_body_echo") {
		t.Errorf("--emit-c printed %q, %q", r.stdout, r.stderr)
	}

	newer := strings.Replace(read(t, dir, "image"), "BACKPLAN\x02", "BACKPLAN\x63", 1)
	if err := os.WriteFile(filepath.Join(dir, "newer"), []byte(newer), 0o666); err != nil {
		t.Fatal(err)
	}
	finish(t, command(t, dir, "run", "newer")).expect(125, "", "format version 99")
}

func TestAReportQuotesAFileHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	const source = "int main(void)\n{\n\treturn *(volatile int *)0;\n}\n"
	wide := strings.Join(strings.Split(source, ""), "\x00") + "\x00"
	for _, saved := range []string{wide, strings.ReplaceAll(source, "\n", "\r"), strings.ReplaceAll(source, "\n", "\r\n")} {
		finish(t, program(t, saved, "--sbcs", "1")).expect(122, "", `at p.cc:3 in main: return \*\(volatile int \*\)0;$`)
	}
}

func TestACoreFileAndAProgramAreNotMixedUp(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", hello, "kept/core", read(t, "testdata/monitor/version1.core"), "image", read(t, "testdata/version1/image"))
	const useCore = "kept/core is a core file, not a program: inspect it with 'backplane monitor --core kept/core'"
	for line, complaint := range map[string]string{
		"monitor kept/core":     useCore,
		"monitor p.c kept/core": useCore,
		"run kept/core":         useCore,
		"gdb kept/core":         useCore,
		"gdb image kept/core":   useCore,
		"monitor --core image":  "image is a program, not a core file: give it without --core",
		"monitor --core p.c":    "p.c is a program, not a core file",
		"monitor --core kept":   "its core file is kept/core",
	} {
		finish(t, command(t, dir, words(line)...)).expect(125, "", complaint)
	}
}
