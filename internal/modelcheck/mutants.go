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
	"sleeper-not-woken":    {"sbclock.go", "sleepers != 0", "sleepers != 0 && false"},
	"asleep-as-spinning":   {"notify.go", "s.Mode == abi.Spinning", "s.Mode != abi.Awake"},
	"aborted-task-posted":  {"notify.go", "!k.task(s.Ready).NeedsKernel()", "true"},
	"stale-post-obeyed":    {"idle.go", "word/abi.MaxTasks == spin", "word != 0 && spin != 0"},
	"posted-not-reaped":    {"idle.go", "k.reap(t)", ""},
	"pass-sees-latecomers": {"screen.go", "k.call(id).Order > s.Seen", "false"},
	"no-ipi-on-reorder":    {"priority.go", "*list != head", "false"},
	"inherit-one-link":     {"priority.go", "if t.State != abi.AwaitingLock {\n\t\t\treturn\n", "if true {\n\t\t\treturn\n"},
	"second-waiter-unseen": {"queue.go", "t.Queue, q.Lone = id, false", "t.Queue = id"},
	"rescan-misses-calls":  {"screen.go", "case k.hasUnseen(s) &&", "case false &&"},
	"master-not-told":      {"wait.go", "abi.CallID(t.ID)); s.HoldsUpMaster", "abi.CallID(t.ID)); false"},
	"deadlock-in-request":  {"end.go", "Wakers: uint64(k.tables.AwaitingHost), ", ""},

	// A lock is dropped.
	"accept-without-callers-lock":  {"call.go", "!id.IsSync() || k.lockTask(abi.TaskID(id)) != nil", "true"},
	"timeout-without-locks":        {"tick.go", "k.lockWait(t) && ", ""},
	"queue-forgets-a-guard":        {"queue.go", "q.Guards |= abi.Only(t.SBC)", ""},
	"pool-forgets-a-guard":         {"pool.go", "guards |= old", ""},
	"event-without-home":           {"event.go", "case k.holds(abi.Only(id.SBC())):", "case true:"},
	"event-claimed-blindly":        {"event.go", "hint.CompareAndSwap(0, k.ownHint())", "hint.Store(k.ownHint()); true"},
	"finish-without-parents-lock":  {"finish.go", "for id := t.Parent; id != 0;", "for id := t.Parent; false;"},
	"inherit-without-chains-locks": {"priority.go", "if t.State != abi.AwaitingLock {\n\t\t\treturn k", "if true {\n\t\t\treturn k"},
	"not-running-while-relocking":  {"attend.go", "first, t.ID", "first, 0"},

	// Locks are taken out of order.
	"wait-for-lower-lock":    {"sbclock.go", "if lock > k.own|k.others {", "if true {"},
	"relock-keeps-own-first": {"sbclock.go", "for rest := set; rest != 0;", "k.lockOwn(); for rest := set &^ k.own; rest != 0;"},

	// Sleep and deferred replies.
	"woken-sbc-counts-as-asleep": {"idle.go", "k.me.Mode != abi.Asleep || k.me.Ready != 0", "false"},
	"deferred-for-higher-caller": {"deferral.go", " && caller.Priority <= s.Priority", ""},
	"deferred-for-remote-caller": {"deferral.go", "caller.SBC == s.SBC && ", ""},
	"replied-caller-lingers":     {"finish.go", "!k.inRendezvous(other)", "other.State != abi.Rendezvous"},
	"posted-to-busy-sbc":         {"notify.go", "s.Mode != abi.Spinning || ", ""},
	"deferral-outlives-abort":    {"abort.go", "k.recallDeferral(v)", ""},
	"deferral-outlives-priority": {"priority.go", "k.recallDeferral(t)", ""},
}

// variant returns the edits that make a kernel of the given name. The real one has none.
func variant(name string) ([]edit, error) {
	switch change, known := mutants[name]; {
	case known:
		return []edit{change}, nil
	case name == general:
		return []edit{{"dispatch.go", "why == board.Call && !t.IsSpecial()", "false"}}, nil
	case name == "":
		return nil, nil
	}
	return nil, fmt.Errorf("there is no kernel %q; there are %s and %s", name, general, sortedKeys(mutants))
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// searchMutants searches each mutant with the given flags, and says how it was caught.
func searchMutants(folder string, flags []string) error {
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
