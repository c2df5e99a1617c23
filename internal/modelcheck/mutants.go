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

	// Alerts and moves.
	"alert-without-ipi":       {"alert.go", "k.notify(t.SBC)", ""},
	"alerted-task-blocks":     {"attend.go", "k.interruptWait(t)", ""},
	"rewind-forgets-the-time": {"alert.go", "left = max(t.Deadline-k.cpu.Now(), 1)", ""},
	"move-forgets-a-guard":    {"thread.go", "k.queue(id).Guards |= abi.Only(sbc)", ""},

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

// lanMutants are faults in the protocol between machines.
var lanMutants = map[string]edit{
	// The waves.
	"no-second-count":       {"wave.go", "quiet := total.Sent == net.Wave.Received", "quiet := true"},
	"no-freeze":             {"wave.go", "probe.Freeze != 0 && own.Unfinished == 0", "false"},
	"no-thaw":               {"wave.go", "k.tables.Network.Frozen = false; relieve", "relieve"},
	"no-further-wave":       {"wave.go", "k.advanceAlarm(due)", ""},
	"epoch-ignored":         {"link.go", "m.Kind.Counted() || ", ""},
	"epoch-only-from-first": {"epoch.go", "net.Epoch = epoch\n", "net.Epoch = epoch; if k.machine != 0 { return }\n"},

	// Aborts.
	"cancel-not-awaited":      {"remote.go", "aborter.Remote.Unanswered++", ""},
	"call-not-cancelled":      {"abort.go", "k.cancel(t)", ""},
	"child-not-cancelled":     {"proxy.go", "k.cancel(p)", ""},
	"aborter-answers-first":   {"abort.go", "k.yield(t)", ""},
	"local-victims-run-on":    {"remote.go", "k.tables.Stopping == 0", "true"},
	"screened-proxy-leaves":   {"proxy.go", "case k.isBeingScreened(p):", "case false:"},
	"accepted-call-withdrawn": {"proxy.go", "case p.State == abi.Calling,", "case p.State == abi.Rendezvous, p.State == abi.Calling,"},

	// Rings and backlogs.
	"node-not-told-of-room": {"link.go", "if ring.Consume(tail) {", "if ring.Consume(tail) && false {"},
	"unsent-forgotten":      {"link.go", "\tk.transmitUnsent()\n", ""},
	"sender-not-held":       {"backlog.go", "if backlogged {", "if false {"},
	"only-doubts-confirm":   {"backlog.go", "sent >= maxBacklog || ", ""},
	"no-relief":             {"wave.go", "stuck && total.Holding != 0", "false"},

	// What a proxy carries and leaves behind.
	"reply-cut-short":     {"remote.go", "min(replySize, uint64(m.Size))", "min(replySize, uint64(m.Size)) &^ 7"},
	"early-end-not-told":  {"proxy.go", "; p.FirstChild == 0 {", "; false {"},
	"block-leaks":         {"proxy.go", "k.dropBlock(p); p.Remote.Role", "p.Remote.Role"},
	"spill-leaks":         {"proxy.go", "k.heap.Free(spill)", ""},
	"unjoined-tasks-stay": {"epoch.go", "k.dropUnjoined()", ""},

	"served-before-constructors": {"link.go", "m.Kind == abi.MessageRequest && !net.Open", "!net.Open && false"},
	"constructors-frozen":        {"link.go", "net.Constructing, net.Frozen = true, false", "net.Constructing = true"},
	"exit-skips-handlers":        {"wave.go", "!net.Open || k.tables.Boot.Go", "true"},
	"second-exit-ignored":        {"wave.go", "if net.ExitTask != 0 {", "if k.tables.Ending {"},
	"forward-without-locks":      {"remote.go", "if !k.lockAll() {", "if false {"},
}

// variant returns the edits that make a kernel of the given name. The real one has none.
func variant(name string) ([]edit, error) {
	for _, set := range []map[string]edit{mutants, lanMutants} {
		if change, known := set[name]; known {
			return []edit{change}, nil
		}
	}
	switch name {
	case general:
		return []edit{{"dispatch.go", "why == board.Call && !t.IsSpecial()", "false"}}, nil
	case "":
		return nil, nil
	}
	return nil, fmt.Errorf("there is no kernel %q; there are %s, %s and, for -lan, %s", name, general, sortedKeys(mutants), sortedKeys(lanMutants))
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// searchMutants searches each mutant with the given flags, and says how it was caught.
func searchMutants(folder string, mutants map[string]edit, flags []string) error {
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
