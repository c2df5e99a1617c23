package tests

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/goimage"
	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

const goImageSource = "testdata/go/image1"

// A goImage is the path of a built goImageSource.
type goImage string

// withoutGo runs backplane with an empty cache, and with no program in reach but QEMU.
func withoutGo(t *testing.T, dir, stdin string, args ...string) result {
	t.Helper()
	cmd := command(t, dir, args...)
	cmd.Stdin, cmd.Env = strings.NewReader(stdin), []string{pathWith(t, "qemu-system-riscv64"), "BACKPLANE_CACHE=" + t.TempDir(), "NAME=value"}
	return finish(t, cmd)
}

// works checks the arguments, the environment, the streams, the files and the exit status.
func (image goImage) works(t *testing.T, flags, sbcs string) {
	t.Helper()
	dir := folder(t, "in.txt", "data")
	withoutGo(t, dir, "a line\n", append(words("run "+flags), string(image), "--", "a b", "work")...).
		expect(7, "[a b work] value a line\n2 4 stat missing: no such file or directory\n", `\A`+sbcs+` SBCs\n\z`)
	if text := read(t, dir, "out.txt"); text != "data!" {
		t.Errorf("out.txt holds %q", text)
	}
}

// isExplained checks all that the host reads from the kernel's own tables: reports, a trace, the monitor and a core file.
func (image goImage) isExplained(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	withoutGo(t, dir, "", "run", "--sbcs", "2", "--trace", "trace.json", string(image), "--", "deadlock").expect(121, "",
		`\Abackplane: deadlock: .*\n  main \(pid 1\) on SBC 0 waits for main.shop \(pid 2\) to accept its call of Order\n    at .*main.go:31 in main.deadlock.*\n    its priority is 0\n`+
			`  main.shop \(pid 2\) on SBC 1 waits for the lock .*, which main \(pid 1\) holds\n    at .*main.go:23 in main.keeper.*\n    its priority is -3\n`+
			`  a cycle: main \(pid 1\) -> main.shop \(pid 2\) -> main \(pid 1\)\n\z`)
	for _, want := range []string{"waits for main.shop (pid 2) to accept its call of Order", "main.go:31"} {
		if text := read(t, dir, "trace.json"); !strings.Contains(text, want) {
			t.Errorf("the trace lacks %q:\n%.4000s", want, text)
		}
	}
	withoutGo(t, dir, "", "run", "--sbcs", "2", string(image), "--", "panic").
		expect(122, "", `^backplane: run-time error in task main.divide \(pid 2\) on SBC 1: panic: .*divide by zero\n    at .*main.go:35 in main.divide`)
	withoutGo(t, dir, "", "run", "--sbcs", "1", string(image), "--", "channel").
		expect(121, "", `\Abackplane: deadlock: .*\n  main \(pid 1\) on SBC 0 waits .*chan.*\n    at .*main.go:62 `)

	const stuck = `ps => result.0.state "c_wservice" => result.0.at.line 31 => result.1.type "main.shop" => result.1.priority -3 => result.1.at.line 23
locks => result.0.holder 1 => result.0.waiters [2]
calls => result.calls.0.arguments.0.value 42 => result.calls.1.arguments.0.value "tea"`
	converse(t, dir, "--sbcs 2", `
load `+string(image)+` -- deadlock
break main.go:28
break main.go:23
run
wait => result.pid 1 => result.breakpoint 1
next
bt 1 => result.frames.0.line 29
continue
wait => result.pid 2 => result.breakpoint 2
bt 2 => result.frames.0.function "main.keeper"
delete
continue
wait => result.state "deadlock"
`+stuck+`
dump core
kill 2
continue
wait => result.state "exited"`)
	converse(t, dir, "--core core", stuck)
}

func TestAGoImageNeedsNeitherGoNorItsSource(t *testing.T) {
	t.Parallel()
	source, dir := folder(t, "main.go", read(t, goImageSource, "main.go")), folder(t, "a.out.expected", "")
	image := goImage(filepath.Join(dir, "a.out"))
	finish(t, command(t, dir, "cc", "-g", source+"/main.go")).expect(0, "")
	if err := os.RemoveAll(source); err != nil {
		t.Fatal(err)
	}
	image.works(t, "--sbcs 3", "3")
	if r := withoutGo(t, dir, "", "test", "--sbcs", "2", "a.out"); r.status != 0 || !strings.Contains(r.stdout, "PASS a.out") {
		t.Errorf("status %d\n%s%s", r.status, r.stdout, r.stderr)
	}
	finish(t, command(t, dir, "run", "--check", "a.out")).expect(125, "", `--check is for C, .* not for Go`)
	finish(t, command(t, dir, "run", "--board", "unix", "a.out")).expect(125, "", `a.out is an image for the virt board`)

	whole := read(t, string(image))
	replace := func(at int, with string) string { return whole[:at] + with + whole[at+len(with):] }
	for complaint, damaged := range map[string]string{
		"its checksum is wrong":                      replace(len(whole)/4, "damage"),
		"stripped or cut short":                      whole[:len(whole)-1],
		"is damaged|cut short":                       whole[:len(whole)/2],
		"format version 99, and this .* up to [1-9]": replace(len(whole)-16, "\x63"),
	} {
		finish(t, command(t, folder(t, "image", damaged), "run", "image")).expect(125, "", `\Abackplane: image: .*(`+complaint+`)`)
	}
}

func TestAGoExecutableForTheUnixBoard(t *testing.T) {
	t.Parallel()
	image := goImage(filepath.Join(t.TempDir(), "prog"))
	finish(t, command(t, ".", "cc", "--board", "unix", "-o", string(image), goImageSource)).expect(0, "")
	finish(t, exec.Command(string(image), "deadlock")).expect(121, "", `^  a cycle: main \(pid 1\) -> main.shop`)
	image.works(t, "", "1")
	finish(t, command(t, ".", "run", "--sbcs", "2", string(image))).expect(125, "", `must be 1 for a Go program`)
	finish(t, command(t, ".", "run", "--board", "virt", string(image))).expect(125, "", `is an executable for the unix board`)
}

func TestCCRefusesWhatIsNotForGo(t *testing.T) {
	t.Parallel()
	const source = "package main\n\nfunc main() { missing() }\n"
	dir := folder(t, "p/go.mod", "module p\n", "p/main.go", source, "p/lib/lib.go", "package lib\n", "a.c", hello, "a.out", "kept")
	for args, complaint := range map[string]string{
		"-c p":               `-c is not for a Go program`,
		"p -Wall":            `-Wall is not for a Go program`,
		"-D X p/main.go":     `-D is not for a Go program`,
		"--check p":          `--check is not for a Go program`,
		"p/main.go a.c":      `a.c cannot be part of a Go program`,
		"p p/lib":            `p is a folder, and so a whole Go program`,
		"-o p/main.go p":     `would overwrite a source file`,
		"-o p/go.mod p":      `would overwrite a source file`,
		"-o p p":             `would overwrite an input`,
		"none.go":            `none.go: no such file`,
		"--board unix p/lib": `p/lib is package lib, not a program`,
		"--board unix p":     `main.go:3:15: undefined: missing`,
	} {
		finish(t, command(t, dir, words("cc "+args)...)).expect(125, "", complaint)
	}
	if read(t, dir, "a.out") != "kept" || read(t, dir, "p/main.go") != source {
		t.Error("a file has been overwritten")
	}
}

// The image is never built again: every release must run these very bytes.
func TestAVersion1GoImageRuns(t *testing.T) {
	t.Parallel()
	unpacked, err := gzip.NewReader(strings.NewReader(read(t, goImageSource, "image.gz")))
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(unpacked)
	if err != nil {
		t.Fatal(err)
	}
	image := goImage(filepath.Join(folder(t, "image", string(data)), "image"))
	image.works(t, "--sbcs 3", "3")
	image.works(t, "--sbcs 2 --seed 1 --env NAME=value", "2")
	image.works(t, "--sbcs 1 --machines 2", "2")
	image.isExplained(t)
}

// anotherRelease are changes to package abi such as any release may make: by file, a pattern and its replacement.
var anotherRelease = map[string][][2]string{
	"tables.go": {{`(?m)^\tInUse `, "\tRetired [3]uint64\n$0"}, {`(?m)^\tTasks `, "\tRetiredPages [3 * PageSize]byte\n$0"}},
	"task.go":   {{`(?m)^\tCalling `, "\tRetiredState\n$0"}, {`(?m)^(\tType .*\n)(\tFunction .*\n)`, "$2$1"}, {`(?m)^(\tQueue .*\n)(\tHeld .*\n)`, "$2$1"}},
	"call.go":   {{`Next, Prev CallID`, "Prev, Next CallID"}, {`(?m)^(\tOrder .*\n)(\tBlock .*\n)`, "$2$1"}},
	"queue.go":  {{`(?m)^(\tAddr .*\n)(\tHolder .*\n)`, "$2$1"}},
	"trace.go":  {{`TraceKind = iota \+ 1`, "TraceKind = iota + 3"}, {`Task, Peer +Identity`, "Retired, Peer, Task Identity"}},
}

// overlayOfAnotherRelease returns the go command's flag for those changes.
func overlayOfAnotherRelease(t *testing.T) string {
	replace := map[string]string{}
	for name, changes := range anotherRelease {
		path, _ := filepath.Abs(filepath.Join("../internal/abi", name))
		text := read(t, path)
		for _, change := range changes {
			pattern := regexp.MustCompile(change[0])
			if !pattern.MatchString(text) {
				t.Fatalf("%s no longer has %#q", name, pattern)
			}
			text = pattern.ReplaceAllString(text, change[1])
		}
		replace[path] = filepath.Join(folder(t, name, text), name)
	}
	overlay, _ := json.Marshal(map[string]any{"Replace": replace})
	return "-overlay=" + filepath.Join(folder(t, "overlay.json", string(overlay)), "overlay.json")
}

func TestAGoImageWithOtherTablesRuns(t *testing.T) {
	t.Parallel()
	path, overlay := filepath.Join(t.TempDir(), "image"), overlayOfAnotherRelease(t)
	chain, err := toolchain.Find(".")
	if err != nil {
		t.Fatal(err)
	}
	flags, err := toolchain.BuildFlags()
	if err != nil {
		t.Fatal(err)
	}
	build := slices.Concat([]string{"build", "-trimpath=false", overlay, "-o", path}, flags, []string{"./" + goImageSource})
	for _, cmd := range []*exec.Cmd{chain.Command(t.Context(), ".", chain.Go, build...), exec.Command("go", "run", overlay, "./testdata/go/seal", path)} {
		if _, err := tools.Output(cmd); err != nil {
			t.Fatal(err)
		}
	}
	if seal, err := goimage.ReadSeal([]byte(read(t, path))); err != nil || seal.Layout.IsOwn() {
		t.Fatalf("the image does not have other tables: %v", err)
	}
	goImage(path).works(t, "--sbcs 2", "2")
	goImage(path).isExplained(t)
}
