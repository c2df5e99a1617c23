// Package tuning says how the kernel is compiled to be fast on QEMU's virt machine. The
// toolchain carries it out. Without it the kernel is slower, and no less correct.
//
// QEMU chains translated code only within one page. It must look up the target of every
// return and of every jump to another page, at the cost of some twenty instructions.
package tuning

// The kernel's loop, which is the first function of LoopFile, starts in the
// same page as the board's way into a task, and should end there.
// The Gate, which ends a kernel call's way out of a task, then jumps straight back into the loop.
const (
	Loop     = "Run"
	LoopFile = "dispatch.go"
	RunTask  = "runTask"
	Gate     = "gate"
)

// Flat are the methods of the kernel into which those in Inlined are compiled. Each lies within a page.
var Flat = []string{
	Loop, "Switch", "attend", "pick", "removeTimer",
	"transact", "send", "selectCall", "reply", "peek", "take", "rescan", "spawn", "finishCall", "join",
	"semaphoreP", "semaphoreV", "awaitEvent", "wakeEvent", "wakeSome", "offer", "meet", "awaitPartner", "wake",
}

// Inlined are methods of the kernel that are too large for Go to inline unasked.
var Inlined = []string{
	// The loop and its fast paths.
	"turn", "lockLowerPartner", "partnersSBC", "lockInOrder", "lockOwn", "unlockSBC", "fast", "postAndUnlock", "insertBehind", "remove", "pushAccepted", "popAccepted", "allowDeferral", "revokeDeferral", "freeAsync",
	"enqueue", "dequeue", "callsOf", "oldestOpen", "opens", "accept", "traceAccept", "deliver", "serve", "endDeferral", "complete", "ready", "traceWake", "insert",
	"after", "setTimer", "cancelTimer", "orderedTimers", "siftUp", "siftDown", "advanceAlarm",

	// The general paths that are busy.
	"block", "yield", "lockTask", "lockSBC", "lockAlso", "lockServer", "allocAsync",
	"acceptWaiting", "lockAccept", "awaitCall", "endSelect", "lockCallers",
	"checkSpawn", "lockFreeSlot", "allocTask", "start", "addChild", "lockFinish", "finish",
	"retire", "removeChild", "freeTask", "mayScreen", "tryToAttend", "endScreening", "hasUnseen",
	"lockEvent", "lockHome", "lockHintedQueue", "lockQueue", "joinHome", "joinQueue", "addWaiter", "wakeQueue", "cancelWait", "leaveQueue",
	"match", "lockPool", "lockOffers", "nextOfferOrder", "addOffer", "retractOffers",

	// Picking, and what passes between SBCs.
	"traceSwitch", "unlock", "unlockAndNotify", "preparePost", "markAwake", "idle", "spin", "lockAfterWait",
}

// InlinedHelpers are functions that those call, by their packages.
var InlinedHelpers = map[string][]string{
	"kernel":     {"copyBlock"},
	"board/virt": {"(*CPU).Now", "(*CPU).Readable", "(*CPU).Writable", "reaches"},
}
