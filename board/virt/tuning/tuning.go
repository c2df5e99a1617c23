// Package tuning says how the kernel is compiled to be fast on QEMU's virt machine. The
// toolchain carries it out. Without it the kernel is slower, and no less correct.
//
// QEMU chains translated code only within one page. It must look up the target of every
// return and of every jump to another page, at the cost of some twenty instructions.
package tuning

// The kernel's loop, which is the first function of LoopFile, starts in the
// same page as the board's way into a task, and should end there.
const (
	Loop     = "Run"
	LoopFile = "dispatch.go"
	RunTask  = "runTask"
)

// Flat are the methods of the kernel into which those in Inlined are compiled.
var Flat = []string{Loop, "Switch", "fastEnqueue", "fastAccept", "fastSend", "endDeferral", "attend", "pick", "lockMissing", "removeTimer"}

// Inlined are methods of the kernel that are too large for Go to inline unasked.
var Inlined = []string{
	// The loop and its fast paths.
	"turn", "lockOwn", "fast", "insertBehind", "remove", "pushAccepted", "popAccepted", "allowDeferral", "revokeDeferral", "freeAsync",
	"enqueue", "dequeue", "callsOf", "oldestOpen", "opens", "accept", "traceAccept", "deliver", "complete", "ready", "traceWake", "insert",
	"after", "setTimer", "cancelTimer", "orderedTimers", "siftUp", "siftDown", "advanceAlarm",

	// The general paths that are busy.
	"tryToAttend", "serve", "block", "yield", "lockTask", "lockSBC", "lockAlso", "lockServer", "transact", "send", "allocAsync",
	"selectCall", "acceptWaiting", "lockAccept", "awaitCall", "endSelect", "reply", "lockCallers",
	"spawn", "checkSpawn", "lockFreeSlot", "allocTask", "start", "addChild", "finishCall", "lockFinish", "finish",
	"retire", "removeChild", "freeTask", "join",

	// Picking, and what passes between SBCs.
	"traceSwitch", "unlock", "unlockAndNotify", "preparePost", "markAwake", "idle", "spin", "lockAfterWait",
}
