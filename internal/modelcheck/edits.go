package main

import (
	"fmt"
	"path"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// An edit replaces the one occurrence of some text in a file, which is named from the kernel's folder.
type edit struct{ file, old, new string }

// apply fails unless the edit has exactly one place.
func (e edit) apply(sources map[string]string) error {
	name := path.Join(kernelDir, e.file)
	if count := strings.Count(sources[name], e.old); count != 1 {
		return fmt.Errorf("an edit of the search no longer applies: %s has %q %d times, not once", name, e.old, count)
	}
	sources[name] = strings.Replace(sources[name], e.old, e.new, 1)
	return nil
}

// after puts a statement behind some text, on the same line.
func after(file, text, statement string) edit { return edit{file, text, text + " " + statement + ";"} }

// needsEveryLock has a function, which ends its signature with the given text, check for that.
func needsEveryLock(file, signature string) edit {
	return after(file, signature+" {", fmt.Sprintf("k.cpu.NeedLocks(k.tables.InUse, %q)", signature))
}

// The searched kernel holds a sender back at so many small calls, or that many times more if their server is selecting.
const backlogCalls, selectingFactor = 4, 2

// probes are the edits that every searched kernel has.
var probes = []edit{
	// A turn of a spin that sees nothing new changes nothing, so two of them stand for thousands.
	{"sbclock.go", "lockSpins = 4000", "lockSpins = 2"},
	{"sbclock.go", "outOfOrderSpins = 16", "outOfOrderSpins = 1"},
	{"spinbudget.go", "longestSpin   = 32000", "longestSpin = 2"},

	// A few messages fill a ring, and a few calls make a backlog.
	{"../internal/abi/link.go", "RingRoom = MiB", "RingRoom = 160"},
	{"backlog.go", "maxBacklog = 4 * abi.MiB", fmt.Sprint("maxBacklog = ", backlogCalls*2*abi.MinBlock)},
	{"backlog.go", "selectingFactor = 8", fmt.Sprint("selectingFactor = ", selectingFactor)},
	{"backlog.go", "backlogPerDoubt = 32 * abi.KiB", "backlogPerDoubt = maxBacklog"},

	// The moments at which the model follows.
	after("wave.go", "terminateAll(total abi.Census) {", "k.cpu.Terminate()"),
	after("pick.go", "pick() *abi.Task {\n\tfor {", "k.cpu.Attended()"),
	after("idle.go", "k.unpick(k.task(k.me.Current))", "; k.cpu.Attended()"),
	after("fast.go", "\nleave:", "k.cpu.Attended()"),
	{"notify.go", "k.unlockSBC(s)", "k.cpu.Attended(); k.unlockSBC(s)"},
	after("tick.go", "running, next := k.me.Ready, int64(abi.Forever)", "; k.cpu.Tick()"),
	{"deferral.go", "return k.popAccepted(s)", "k.cpu.Reply(s.ID); return k.popAccepted(s)"},

	// No part of the tables is reached without the locks that guard it.
	after("kernel.go", "task(id abi.TaskID) *abi.Task {", `if id != 0 { k.cpu.NeedLocks(abi.Only(k.slot(id).SBC), "a task") }`),
	after("kernel.go", "sbc(id uint8) *abi.SBC {", `k.cpu.NeedLocks(abi.Only(id), "an SBC")`),
	after("kernel.go", "siblings(id abi.TaskID) *abi.Siblings {", `k.cpu.NeedLocks(abi.Only(k.slot(k.slot(id).Parent).SBC), "a child")`),
	after("kernel.go", "queue(id abi.QueueID) *abi.Queue {", `k.cpu.NeedAnyLock(k.tables.Queues[id].Guards|abi.Only(id.SBC()), "a queue")`),
	after("queue.go", "addWaiter(t *abi.Task, id abi.QueueID) {", `k.cpu.NeedLocks(k.queue(id).Guards, "joining a queue")`),
	after("queue.go", "leaveQueue(t *abi.Task) {", `k.cpu.NeedLocks(k.queue(t.Queue).Guards, "leaving a queue")`),
	after("lock.go", "setHolder(id abi.QueueID, holder abi.TaskID) {", `k.cpu.NeedLocks(k.queue(id).Guards, "a new holder")`),
	after("pool.go", "direction abi.Direction) *abi.OfferID {", `k.cpu.NeedLocks(abi.SBCSet(k.tables.Pool(channel).Guards.Peek()), "a pool")`),
	needsEveryLock("abort.go", "requestAbort(h abi.Handle) bool"),
	needsEveryLock("abort.go", "reap(t *abi.Task) bool"),
	needsEveryLock("abort.go", "forceTerminate(t *abi.Task)"),
	needsEveryLock("async.go", "refillCalls(home *abi.SBC, class uint8) bool"),
	needsEveryLock("device.go", "endInterrupt(irq int)"),
	needsEveryLock("finish.go", "cutTies(t *abi.Task)"),
	needsEveryLock("hostcall.go", "takeAnswers()"),
	needsEveryLock("master.go", "reconsiderMasters(t *abi.Task)"),
	needsEveryLock("pool.go", "refillOffers(enough uint32) bool"),
	needsEveryLock("slots.go", "findSlot(sbc uint8, pages uint32) (*abi.Task, abi.Error)"),
	needsEveryLock("alert.go", "interruptWait(t *abi.Task)"),
	needsEveryLock("alert.go", "divert(t *abi.Task)"),
	needsEveryLock("backlog.go", "doubtful(server abi.Handle) *abi.Handle"),
	needsEveryLock("backlog.go", "releaseSenders()"),
	needsEveryLock("end.go", "census() abi.Census"),
	needsEveryLock("link.go", "awaitLink(t *abi.Task)"),
	needsEveryLock("link.go", "transmit(m abi.Message, payload, more []byte)"),
	needsEveryLock("proxy.go", "proxyFor(partner abi.Handle) *abi.TaskID"),
	after("link.go", "takeMessages() {", `k.cpu.NeedLocks(k.everySBC(), "taking messages")`),
}
