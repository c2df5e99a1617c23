package gotask

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Traced reports whether Mark does anything.
func (t *Task) Traced() bool { return t.local.Traced != 0 }

// Mark puts a text in the trace, unless the global heap has no room for it.
func (t *Task) Mark(text string) {
	size := uint64(min(len(text), abi.MaxMark))
	var block Block
	if size == 0 || block.Reserve(size) != nil {
		return
	}
	defer block.Free()
	copy(unsafe.Slice((*byte)(At(block.Addr)), size), text)
	t.Call(abi.OpMark, uint64(block.Addr), size, 0)
}
