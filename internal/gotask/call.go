package gotask

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Buffer returns t's own block for a call, or nil if it has fewer than size bytes.
func (t *Task) Buffer(size uint64) (abi.Addr, *abi.GoBlock) {
	if t.buffer.Size < size {
		return 0, nil
	}
	return t.buffer.Addr, t.block
}

// GrowBuffer gives that block at least size bytes.
func (t *Task) GrowBuffer(size uint64) error {
	if t.buffer.Size >= size {
		return nil
	}
	t.dropBuffer()
	err := t.buffer.Reserve(size)
	if err == nil {
		t.block = (*abi.GoBlock)(At(t.buffer.Addr))
		*t.block = abi.GoBlock{}
	}
	return err
}

func (t *Task) dropBuffer() {
	t.block = nil
	t.buffer.Free()
}

// DropResult frees the result of t's latest call, if an abort of either side has left it unfetched.
func (t *Task) DropResult() {
	if t.block != nil && t.block.Spill != 0 {
		Free(t.block.Spill)
		t.block.Spill = 0
	}
}

// OpenSet returns t's own zeroed words for a select.
func (t *Task) OpenSet(words uint32) (abi.Addr, []uint64, error) {
	if err := t.spare.Reserve(8 * uint64(words)); err != nil {
		return 0, nil, err
	}
	set := unsafe.Slice((*uint64)(At(t.spare.Addr)), words)
	clear(set)
	return t.spare.Addr, set, nil
}

// Accepted notes that t has accepted a call, and returns what DeferReply and Reply need.
func (t *Task) Accepted() uint64 {
	t.depth++
	return t.depth - 1
}

// DeferReply leaves the reply to the call that Accepted noted for t's next kernel call, if
// the kernel allows that and nothing should preempt t. If it reports false, Reply must follow.
func (t *Task) DeferReply(keep uint64) bool {
	if t.depth = keep; keep != 0 || t.worker != nil || cpu().Interrupted() {
		return false
	}
	t.local.ReplyDeferred = 1
	return t.local.MayDeferReply != 0
}

// Reply completes all but the outermost keep of the calls that t has accepted.
func (t *Task) Reply(keep uint64) {
	abi.Args[abi.ReplyArgs](&t.slot.Context).Keep = keep
	t.CallKernel(abi.OpReply)
}

// Abandon gives up that call, unless it is complete. Its caller finds no result,
// but not before t's next kernel call: if t is panicking, a caller that went on
// now could end the program, or abort t, before the panic was reported.
func (t *Task) Abandon(keep uint64) {
	if t.depth > keep {
		t.depth, t.self = keep, nil
	}
}
