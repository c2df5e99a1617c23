package main

import (
	"fmt"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// general is the name of the kernel without fast.go. It must fit the same model.
const general = "general"

// mutants are small faults, each of which the search must find.
var mutants = map[string]edit{
	"lock-blind-store":     {"lock.go", "l.Holder.CompareAndSwap(word, word|abi.Contended):", "func() bool { l.Holder.Store(word | abi.Contended); return true }():"},
	"semaphore-blind-v":    {"semaphore.go", "word.CompareAndSwap(value, max(value, 0)+1):", "func() bool { word.Store(max(value, 0) + 1); return true }():"},
	"sleeper-not-rung":     {"mutex.go", "sleepers != 0", "sleepers != 0 && false"},
	"asleep-as-spinning":   {"idle.go", "k.me.Mode = abi.Asleep", "k.me.Mode = abi.Spinning"},
	"doomed-task-posted":   {"news.go", "!k.task(s.Ready).Doomed", "true"},
	"stale-post-obeyed":    {"idle.go", "word/abi.MaxTasks == spin", "word != 0 && spin != 0"},
	"posted-not-reaped":    {"idle.go", "posted.Doomed", "false"},
	"pass-sees-latecomers": {"screen.go", "k.call(id).Order > s.Seen", "false"},
	"no-bell-on-reorder":   {"priority.go", "t.SBC != k.id && *ring != first", "false"},
	"inherit-one-link":     {"priority.go", "if t.State != abi.Locking {", "if true {"},
	"fast-v-keeps-timer":   {"fast.go", " || woken.Timer != 0", ""},
	"rescan-misses-calls":  {"screen.go", "case k.hasUnseen(s) &&", "case false &&"},
	"master-not-told":      {"dispatch.go", "s := k.task(t.Peer); s.Watched", "s := k.task(t.Peer); false"},
	"deadlock-in-request":  {"end.go", " && k.Requesting == 0", ""},
}

// variant returns the edits that make a kernel of the given name. The real one has none.
func variant(name string) ([]edit, error) {
	switch change, known := mutants[name]; {
	case known:
		return []edit{change}, nil
	case name == general:
		return []edit{{"dispatch.go", "k.fast(t)", "k.serve(t)"}}, nil
	case name == "":
		return nil, nil
	}
	return nil, fmt.Errorf("there is no kernel %q; there are %s and %s", name, general, sortedKeys(mutants))
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// bite searches each mutant with the given flags, and says how it was caught.
func bite(folder string, flags []string) error {
	var missed []string
	for _, name := range sortedKeys(mutants) {
		binary, err := build(folder, []edit{mutants[name]})
		if err != nil {
			return err
		}
		start := time.Now()
		search := exec.Command(binary, append([]string{"-kernel", name}, flags...)...)
		out, err := search.CombinedOutput()
		if _, verdict, caught := strings.Cut(string(out), failed); caught {
			fmt.Printf("%s: caught in %.1f s, %s", name, time.Since(start).Seconds(), verdict)
		} else if err != nil {
			return fmt.Errorf("%s: %w\n%s", name, err, out)
		} else {
			fmt.Printf("%s: missed\n", name)
			missed = append(missed, name)
		}
	}
	if missed != nil {
		return fmt.Errorf("the search missed %s", missed)
	}
	return nil
}
