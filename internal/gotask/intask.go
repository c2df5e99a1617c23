package gotask

import (
	"reflect"
	"runtime"
	"slices"
)

// inTask reports whether the calling goroutine is a task's.
//
// Go gives a goroutine no identity, and the scheduler's variables may be read only by the
// running task. But every task, and nothing else, runs inside Task.live, so one of its
// return addresses lies in that function's code. Tasks keep no record for this.
func inTask() bool {
	live := reflect.ValueOf((*Task).live).Pointer() // it calls recover, so it is never inlined
	for size := 64; ; size *= 2 {
		callers := make([]uintptr, size)
		if depth := runtime.Callers(0, callers); depth < size {
			return slices.ContainsFunc(callers[:depth], func(pc uintptr) bool {
				f := runtime.FuncForPC(pc - 1)
				return f != nil && f.Entry() == live
			})
		}
	}
}
