package gotask

import "github.com/concurrent-c/backplane/internal/abi"

// WithAbortDeferred runs f to its end, kernel calls and all, even if t is aborted
// meanwhile; t then unwinds afterwards. Nothing cuts a wait in f short.
func (t *Task) WithAbortDeferred(f func()) {
	t.checkUse()
	t.local.AbortDeferDepth++
	defer func() {
		t.local.AbortDeferDepth--
		t.attend()
	}()
	f()
}

// AbortIsPending reports whether t has been aborted, and has yet to unwind for that.
func (t *Task) AbortIsPending() bool { return t.local.AbortPending != t.unwinds }

// Give makes a kernel call that lets other tasks go on and never waits, such as a release. It is served
// even if t has just been aborted, for it may be a deferred call, which is not made twice.
func (t *Task) Give(op abi.Op, args ...uint64) (result int64) {
	t.WithAbortDeferred(func() { result, _, _ = t.Call(op, args...) })
	return result
}
