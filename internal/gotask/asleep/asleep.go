// Package asleep tells whether every other goroutine of an ordinary Go process waits for good.
// Go's runtime can tell too, but it then ends the process with a message of its own.
package asleep

import (
	"maps"
	"os"
	"runtime"
	"runtime/metrics"
	"strings"
	"time"
)

// The timers and the goroutines cannot be looked at in one instant. One that sets a timer, waits for
// it and works may pass for stuck in about one look of four at worst, so this many must agree.
const (
	looks        = 24
	betweenLooks = 200 * time.Microsecond
)

// All returns the other goroutines, or nil if any of them may still run. It leaves out one that is in the function ignored.
func All(ignored string) (goroutines Goroutines) {
	for range looks {
		if busy() {
			return nil
		}
		if goroutines = Others(); busy() {
			return nil
		}
		maps.DeleteFunc(goroutines, func(_ uint64, g Goroutine) bool { return g.isIn(ignored) })
		for _, g := range goroutines {
			if !endsOnlyByGoroutine(g.Wait) {
				return nil
			}
		}
		time.Sleep(betweenLooks)
	}
	return goroutines
}

var cgoCallsAtStart = runtime.NumCgoCall()

// busy is the quick part of a look. C code may have started a thread that will call back.
func busy() bool {
	runnable := []metrics.Sample{{Name: "/sched/goroutines/runnable:goroutines"}}
	metrics.Read(runnable)
	return nextTimer() < testAlarm || runnable[0].Value.Uint64() != 0 || runtime.NumCgoCall() != cgoCallsAtStart
}

// testAlarm is no later than the timer by which package testing ends a run, which wakes nobody.
var testAlarm = func() int64 {
	for _, arg := range os.Args {
		if text, found := strings.CutPrefix(arg, "-test.timeout="); found {
			if limit, err := time.ParseDuration(text); err == nil && limit > 0 {
				return nanotime() + int64(min(limit, noTimer/2))
			}
		}
	}
	return noTimer
}()

// endsOnlyByGoroutine reports whether only another goroutine, or a timer, can end a wait.
// A "semacquire" is not such a wait: it may be for the stopped world, which the look itself has caused.
func endsOnlyByGoroutine(wait string) bool {
	kind, _, _ := strings.Cut(strings.Replace(wait, ".", " ", 1), " ")
	return (kind == "chan" || kind == "select" || kind == "sync" || kind == "coroutine") && !strings.HasSuffix(wait, "(durable)")
}
