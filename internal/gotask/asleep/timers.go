package asleep

import (
	"reflect"
	"runtime"
	"strings"
	"sync"
	"unsafe"
)

// noTimer is nextTimer's result if none is set.
const noTimer = 1<<63 - 1

//go:linkname nanotime runtime.nanotime
func nanotime() int64

// CanTell reports whether All may be called. It needs a function of the runtime's
// that no package exports, and so knows only the series of Go in which that was checked.
func CanTell() bool {
	return strings.HasPrefix(runtime.Version(), "go1.26") || strings.HasPrefix(runtime.Version(), "go1.27")
}

// nextTimer returns the time, by nanotime, of the first timer in the process. It is 0 if that cannot be known.
func nextTimer() int64 { return timeSleepUntil()() }

// timeSleepUntil finds the runtime's function of that name, whose code follows that of Gosched.
var timeSleepUntil = sync.OnceValue(func() func() int64 {
	const name, step, farthest = "runtime.timeSleepUntil", 16, 1 << 20
	start := reflect.ValueOf(runtime.Gosched).Pointer()
	for pc := start; pc < start+farthest; pc += step {
		if f := runtime.FuncForPC(pc); f.Name() == name && runtime.FuncForPC(f.Entry()).Name() == name {
			code := new(f.Entry()) // a func value points at the address of its code
			return *(*func() int64)(unsafe.Pointer(&code))
		}
	}
	return func() int64 { return 0 }
})
