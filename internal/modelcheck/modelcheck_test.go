package main

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The searches that have been built, by their mutants, and the folder that holds them.
var (
	binaries = map[string]string{}
	scratch  string
)

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "backplane-search"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// built returns a way to run the search on the kernel with some mutants, or none.
func built(t *testing.T, names ...string) func(flags ...string) (string, error) {
	t.Helper()
	key := fmt.Sprint(names)
	if binaries[key] == "" {
		var edits []edit
		for _, name := range names {
			change, err := variant(name)
			must(t, err)
			edits = append(edits, change...)
		}
		folder, err := os.MkdirTemp(scratch, "")
		must(t, err)
		binaries[key], err = build(folder, edits)
		must(t, err)
	}
	return func(flags ...string) (string, error) {
		out, err := exec.Command(binaries[key], flags...).CombinedOutput()
		return string(out), err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheKernelFitsTheModel(t *testing.T) {
	out, err := built(t)("-seeds", "20000", "-bound", "2")
	if err != nil || !strings.Contains(out, "\nok: ") {
		t.Fatalf("%v\n%s", err, out)
	}
	if strings.Contains(out, "=0 ") {
		t.Errorf("no program made one of the calls:\n%s", out)
	}
}

func TestTheProtocolHoldsAcrossMachines(t *testing.T) {
	out, err := built(t)("-lan", "-seeds", "2000")
	if err != nil || !strings.HasPrefix(out, "ok: ") {
		t.Fatalf("%v\n%s", err, out)
	}
	if strings.Contains(out, "=0 ") {
		t.Errorf("no program reached one of the cases:\n%s", out)
	}
}

// In this run two SBCs make offers in one tick, and one has made more before than the other.
func TestAnOfferIsYoungerThanThoseAheadOfIt(t *testing.T) {
	if out, err := built(t)("-seed", "242193"); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestAFailureIsReplayed(t *testing.T) {
	search := built(t, "lock-blind-store", "no-freeze") // each search reaches only one of them
	for _, flags := range [][]string{{"-seeds", "100000"}, {"-bound", "2", "-race", "lock-timeout"}, {"-lan", "-seeds", "100000"}} {
		out, err := search(flags...)
		_, verdict, _ := strings.Cut(out, failed)
		_, verdict, _ = strings.Cut(verdict, ": ")
		_, replay, found := strings.Cut(verdict, "go run ./internal/modelcheck ")
		if err == nil || !found {
			t.Fatalf("%s did not find the fault:\n%s", flags, out)
		}
		if again, err := search(strings.Fields(replay)...); err == nil || !strings.HasSuffix(again, verdict) {
			t.Errorf("the search ended with\n%sbut its replay with\n%s", verdict, again)
		}
	}
}

// Only the kernel differs between them, so what it imports is compiled once, and each is type-checked.
func TestEveryVariantOfTheKernelCompiles(t *testing.T) {
	overlay, err := writeOverlay(t.TempDir(), nil)
	must(t, err)
	list := func(args ...string) []string {
		out, err := exec.Command("go", slices.Concat([]string{"list", "-overlay", overlay}, args, []string{module + "/" + kernelDir})...).Output()
		must(t, err)
		return strings.Fields(string(out))
	}
	exports := map[string]string{}
	for _, line := range list("-deps", "-export", "-f", "{{.ImportPath}}={{.Export}}") {
		path, file, _ := strings.Cut(line, "=")
		exports[path] = file
	}
	files, positions := list("-f", `{{join .GoFiles " "}}`), token.NewFileSet()
	config := types.Config{Importer: importer.ForCompiler(positions, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })}
	_, original, err := readSources()
	must(t, err)
	check := func(edits []edit) error {
		sources, err := edited(original, edits)
		if err != nil {
			return err
		}
		parsed := make([]*ast.File, len(files))
		for i, file := range files {
			if parsed[i], err = parser.ParseFile(positions, file, sources[kernelDir+"/"+file], parser.SkipObjectResolution); err != nil {
				return err
			}
		}
		_, err = config.Check(kernelDir, positions, parsed, nil)
		return err
	}
	for _, name := range slices.Concat(sortedKeys(mutants), sortedKeys(lanMutants), []string{general}) {
		edits, _ := variant(name)
		if err := check(edits); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	if check([]edit{after("kernel.go", "Init(cpu *processor) {", "unused := 0")}) == nil {
		t.Error("a kernel that the compiler would refuse has passed")
	}
}

func TestAnEditThatNoLongerAppliesIsAnError(t *testing.T) {
	for _, stale := range []edit{{"lock.go", "no such text", ""}, {"no_such_file.go", "package", ""}, {"lock.go", "abi.", ""}} {
		if _, err := build(t.TempDir(), []edit{stale}); err == nil || !strings.Contains(err.Error(), "no longer applies: "+kernelDir+"/"+stale.file) {
			t.Errorf("%v: %v", stale, err)
		}
	}
}

func TestEveryKernelCallIsSearchedOrHasNoSchedule(t *testing.T) {
	unscheduled := []abi.Op{abi.OpFail, abi.OpNow, abi.OpChannel, abi.OpAlias, abi.OpStackSize, abi.OpBusAddress, abi.OpMachine}
	unscheduled = append(unscheduled, abi.OpConstructed) // on one machine; -lan makes it
	// Each sets one field under its task's lock, and the model lets a slice end at any time or never.
	unscheduled = append(unscheduled, abi.OpRename, abi.OpSetSlicing)
	// They wake and block nobody, and the search's clock stands still while a task runs.
	unscheduled = append(unscheduled, abi.OpProgramTime, abi.OpTaskTime, abi.OpStopCounting, abi.OpTimeSlice)
	// It only chooses among the orders that time slices and turns allow, all of which the search tries.
	unscheduled = append(unscheduled, abi.OpPostpone)
	unscheduled = append(unscheduled, abi.OpMark)           // it only writes the trace, and the search has none
	unscheduled = append(unscheduled, abi.OpAwaitGoroutine) // the search has no goroutines; package tasks tests it
	source, err := os.ReadFile("../abi/calls.go")
	if err != nil {
		t.Fatal(err)
	}
	names := regexp.MustCompile(`(?m)^\tOp\w+`).FindAllString(string(source), -1)
	if len(names) != len(opNames)+len(unscheduled) {
		t.Errorf("the kernel has %d calls, and the search knows %d", len(names), len(opNames)+len(unscheduled))
	}
	for op, name := range names {
		if opNames[abi.Op(op)] == "" && !slices.Contains(unscheduled, abi.Op(op)) {
			t.Errorf("the search never makes%s", name)
		}
	}
}
