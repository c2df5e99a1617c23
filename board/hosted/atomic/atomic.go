// Package atomic stands in for sync/atomic when internal/modelcheck builds the
// kernel, so that a virtual machine may switch SBCs before every operation.
// Only one SBC runs at a time there, so the operations themselves are plain.
package atomic

import "unsafe"

// Before is called ahead of each operation. Swap is true of Swap alone.
var Before = func(word unsafe.Pointer, swap bool) {}

// Changed is called after each operation that has stored a value, except Swap.
var Changed = func(word unsafe.Pointer) {}

// LoadInt32 is the function of sync/atomic.
func LoadInt32(word *int32) int32 { return (*Int32)(unsafe.Pointer(word)).Load() }

// Word has the layout and the methods of the types of sync/atomic.
type Word[T int32 | uint32 | uint64] struct{ value T }

// The types that the kernel uses.
type (
	Int32  = Word[int32]
	Uint32 = Word[uint32]
	Uint64 = Word[uint64]
)

// Peek is a Load that is no step.
func (w *Word[T]) Peek() T { return w.value }

func (w *Word[T]) Load() T {
	Before(unsafe.Pointer(w), false)
	return w.value
}

func (w *Word[T]) Store(value T) {
	Before(unsafe.Pointer(w), false)
	w.value = value
	Changed(unsafe.Pointer(w))
}

func (w *Word[T]) Add(delta T) T {
	Before(unsafe.Pointer(w), false)
	w.value += delta
	sum := w.value
	Changed(unsafe.Pointer(w))
	return sum
}

func (w *Word[T]) Swap(value T) (old T) {
	Before(unsafe.Pointer(w), true)
	old, w.value = w.value, value
	return old
}

func (w *Word[T]) CompareAndSwap(old, value T) bool {
	Before(unsafe.Pointer(w), false)
	if w.value != old {
		return false
	}
	w.value = value
	Changed(unsafe.Pointer(w))
	return true
}
