package toolchain

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/concurrent-c/backplane/board/virt/tuning"
	"github.com/concurrent-c/backplane/internal/util/tools"
	"github.com/concurrent-c/backplane/kernel"
)

func TestAnotherGoIsToldWhatWouldWork(t *testing.T) {
	const switchTo = "\n    export GOTOOLCHAIN=go1.27.3"
	for other, remedy := range map[string]string{
		"go1.19.8": "install Go 1.27.3", "go1.25.3": switchTo, "go1.26.3": switchTo, "go1.28rc1": switchTo, "go1.28.2": switchTo, "devel": switchTo,
	} {
		if _, err := seriesOf(other); err == nil || !strings.Contains(err.Error(), "the go command is "+other) || !strings.HasSuffix(err.Error(), remedy) {
			t.Errorf("%s: %v", other, err)
		}
	}
	for fits, tested := range map[string]string{"go1.26.4": "go1.26.8", "go1.26.11-X:nodwarf5": "go1.26.8", "go1.27.0": "go1.27.3"} {
		if s, err := seriesOf(fits); err != nil || s.tested != tested {
			t.Errorf("%s: %s, %v", fits, s.tested, err)
		}
	}
}

func TestASeriesEditsWhatTheCommonSetHasLeft(t *testing.T) {
	tree, out := fstest.MapFS{"x.go": {Data: []byte("a b")}}, map[string][]byte{}
	for _, e := range []edit{{"a", "common"}, {"b", "own"}} {
		if err := (patchSet{changes: []change{{"x.go", "", []edit{e}}}}).apply(tree, out); err != nil {
			t.Fatal(err)
		}
	}
	if text := string(out["x.go"]); text != "common own" {
		t.Error(text)
	}
}

func TestTheKeyCoversEveryFileOfThePort(t *testing.T) {
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && (filepath.Dir(path) == "." || strings.HasPrefix(path, "files/")) {
			_, err = fs.Stat(files, path)
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
}

func TestAMissingAnchorIsNamed(t *testing.T) {
	tree := fstest.MapFS{"runtime/x.go": {Data: []byte("func other() {\n}\n")}}
	err := change{"runtime/x.go", "", []edit{replaceFunc("osinit", "")}}.apply(tree, map[string][]byte{})
	if err == nil || !strings.Contains(err.Error(), "runtime/x.go") || !strings.Contains(err.Error(), "osinit") {
		t.Error(err)
	}
}

func TestAShadowLeavesTheRealTreeAlone(t *testing.T) {
	real, dir := t.TempDir(), t.TempDir()
	file := &fstest.MapFile{Data: []byte("old")}
	if err := os.CopyFS(real, fstest.MapFS{"a/changed": file, "a/kept": file, "a/removed": file, "b/kept": file}); err != nil {
		t.Fatal(err)
	}
	if err := shadow(dir, real, map[string][]byte{"a/changed": []byte("new"), "a/removed": nil, "a/c/added": []byte("new")}); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string][2]string{
		"a/changed": {"old", "new"}, "a/kept": {"old", "old"}, "a/removed": {"old", ""}, "b/kept": {"old", "old"}, "a/c/added": {"", "new"},
	} {
		before, _ := os.ReadFile(filepath.Join(real, path))
		after, _ := os.ReadFile(filepath.Join(dir, path))
		if got := [2]string{string(before), string(after)}; got != want {
			t.Errorf("%s is %q, want %q", path, got, want)
		}
	}
}

func TestTheKernelsModuleAgreesWithTheRealOne(t *testing.T) {
	sums, err := os.ReadFile("../../go.sum")
	if err != nil || !strings.Contains(string(sums), goSum) {
		t.Errorf("go.sum lacks %s (%v)", goSum, err)
	}
	mod, err := os.ReadFile("../../go.mod")
	if err != nil || !strings.Contains(string(mod), "\ngo "+oldestGo+"\n") {
		t.Errorf("go.mod does not ask for Go %s (%v)", oldestGo, err)
	}
}

func TestTheLoopIsFlatAndFitsInOnePage(t *testing.T) {
	image, err := Image(t.Context(), Kernel, t.Output())
	if err != nil {
		t.Fatal(err)
	}
	table, err := functions(image)
	if err != nil {
		t.Fatal(err)
	}
	if both := (span{find(table, runTask).start, find(table, method(tuning.Loop)).end}); both.start == 0 || both.crossesPages() {
		t.Errorf("the loop lies at %#x", both)
	}
	for _, name := range tuning.Flat {
		if s := find(table, method(name)); s.start != 0 && s.crossesPages() {
			t.Errorf("%s lies at %#x", name, s)
		}
	}
	code, err := tools.Output(exec.Command("riscv64-unknown-elf-objdump", "--disassemble="+method("Run"), image))
	if err != nil || !strings.Contains(code, method("attend")+">") {
		t.Fatalf("no disassembly of the loop: %v", err)
	}
	for _, name := range tuning.Inlined {
		if strings.Contains(code, method(name)+">") {
			t.Errorf("the loop calls %s", name)
		}
	}
}

func TestTheTuningNamesMethodsOfTheKernel(t *testing.T) {
	var source strings.Builder
	names, _ := fs.Glob(kernel.Source, "*.go")
	for _, name := range names {
		text, _ := kernel.Source.ReadFile(name)
		source.Write(text)
	}
	for _, name := range slices.Concat(tuning.Flat, tuning.Inlined) {
		if !strings.Contains(source.String(), "\nfunc (k *Kernel) "+name+"(") {
			t.Errorf("the kernel has no method %s", name)
		}
	}
}
