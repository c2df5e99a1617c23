package gotask

import (
	"fmt"
	"os"
	"runtime/debug"
)

// A Panic is what is reported of a panic.
type Panic struct {
	message string
	trace   []byte
}

// NewPanic describes a panic that is still on the caller's stack.
func NewPanic(value any) Panic { return Panic{fmt.Sprint("panic: ", value), debug.Stack()} }

// Print writes p to standard error as Go would, with a remark after its message.
func (p Panic) Print(remark string) {
	fmt.Fprintf(os.Stderr, "%s%s\n\n%s\n", p.message, remark, p.trace)
}

// Delay runs wait, which holds p up. Meanwhile reports and the monitor find p's message in t's Local.
func (t *Task) Delay(p Panic, wait func()) {
	text, _ := cString(p.message)
	t.local.Exception = text
	defer func() {
		if t.local.Exception = 0; text != 0 {
			Free(text)
		}
	}()
	wait()
}

// crash ends the program for a panic in t, which is still on its stack.
func (t *Task) crash(value any) {
	p := NewPanic(value)
	p.Print("")
	t.Fail(p.message)
}
