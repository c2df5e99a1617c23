package main

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/abi"
)

// built returns a way to run the search on a kernel.
func built(t *testing.T, kernel string) func(flags ...string) (string, error) {
	t.Helper()
	edits, err := variant(kernel)
	if err != nil {
		t.Fatal(err)
	}
	binary, err := build(t.TempDir(), edits)
	if err != nil {
		t.Fatal(err)
	}
	return func(flags ...string) (string, error) {
		out, err := exec.Command(binary, flags...).CombinedOutput()
		return string(out), err
	}
}

func TestTheKernelFitsTheModel(t *testing.T) {
	out, err := built(t, "")("-seeds", "20000", "-bound", "2")
	if err != nil || !strings.Contains(out, "\nok: ") {
		t.Fatalf("%v\n%s", err, out)
	}
	if strings.Contains(out, "=0 ") {
		t.Errorf("no program made one of the calls:\n%s", out)
	}
}

// In this run two SBCs make offers in one tick, and one has made more before than the other.
func TestAnOfferIsYoungerThanThoseAheadOfIt(t *testing.T) {
	if out, err := built(t, "")("-seed", "242193"); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestAFailureIsReplayed(t *testing.T) {
	search := built(t, "lock-blind-store")
	for _, flags := range [][]string{{"-seeds", "100000"}, {"-bound", "2", "-race", "lock-timeout"}} {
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

func TestEveryVariantOfTheKernelCompiles(t *testing.T) {
	for _, name := range append(sortedKeys(mutants), general) {
		edits, _ := variant(name)
		if err := compile(t.TempDir(), edits, module+"/"+kernelDir); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAnEditThatNoLongerAppliesIsAnError(t *testing.T) {
	for _, stale := range []edit{{"lock.go", "no such text", ""}, {"no_such_file.go", "package", ""}, {"lock.go", "abi.", ""}} {
		if err := compile(t.TempDir(), []edit{stale}); err == nil || !strings.Contains(err.Error(), "no longer applies: "+kernelDir+"/"+stale.file) {
			t.Errorf("%v: %v", stale, err)
		}
	}
}

func TestEveryKernelCallIsSearchedOrHasNoSchedule(t *testing.T) {
	unscheduled := []abi.Op{abi.OpFail, abi.OpNow, abi.OpChannel, abi.OpAlias, abi.OpStackSize, abi.OpMachine, abi.OpConstructed}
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
