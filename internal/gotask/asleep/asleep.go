// Package asleep tells whether every other goroutine of an ordinary Go process waits for good.
// Go's runtime can tell too, but it then ends the process with a message of its own.
package asleep

import (
	"os"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"time"
)

// A Goroutine is one that waits.
type Goroutine struct {
	Wait   string          // the runtime's words, such as "chan receive"
	Frames []runtime.Frame // the innermost first; each has only its function, file and line
}

// The timers and the goroutines cannot be looked at in one instant. One that sets a timer, waits for
// it and works may pass for stuck in about one look of four at worst, so this many must agree.
const (
	looks        = 24
	betweenLooks = 200 * time.Microsecond
)

// All returns the other goroutines by their numbers, or nil if any of them may still run.
func All() (goroutines map[uint64]Goroutine) {
	for range looks {
		if busy() {
			return nil
		}
		if goroutines = parse(stacks()); goroutines == nil || busy() {
			return nil
		}
		time.Sleep(betweenLooks)
	}
	return goroutines
}

var cgoCallsAtStart = runtime.NumCgoCall()

// busy is the quick part of a look. C code may have started a thread that will call back.
func busy() bool {
	counts := []metrics.Sample{{Name: "/sched/goroutines/runnable:goroutines"}, {Name: "/sched/goroutines/not-in-go:goroutines"}}
	metrics.Read(counts)
	return nextTimer() < testAlarm || counts[0].Value.Uint64() != 0 || counts[1].Value.Uint64() != 0 || runtime.NumCgoCall() != cgoCallsAtStart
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

func stacks() string {
	for size := 1 << 16; ; size *= 4 {
		buffer := make([]byte, size)
		if n := runtime.Stack(buffer, true); n < size {
			return string(buffer[:n])
		}
	}
}

// parse reads the goroutines that follow the caller's in a dump. It returns nil unless each waits for another.
func parse(dump string) map[uint64]Goroutine {
	goroutines := map[uint64]Goroutine{}
	for _, text := range strings.Split(dump, "\n\ngoroutine ")[1:] {
		header, body, _ := strings.Cut(text, "\n")
		number, _, _ := strings.Cut(header, " ")
		_, wait, _ := strings.Cut(header, "[")
		if end := strings.IndexAny(wait, ",]"); end >= 0 {
			wait = wait[:end]
		}
		wait, _, _ = strings.Cut(wait, " labels:")
		id, err := strconv.ParseUint(number, 10, 64)
		if err != nil || !endsOnlyByGoroutine(wait) {
			return nil
		}
		goroutines[id] = Goroutine{wait, parseFrames(body)}
	}
	return goroutines
}

// endsOnlyByGoroutine reports whether only another goroutine, or a timer, can end a wait.
func endsOnlyByGoroutine(wait string) bool {
	kind, _, _ := strings.Cut(strings.Replace(wait, ".", " ", 1), " ")
	return (kind == "chan" || kind == "select" || kind == "sync" || kind == "semacquire" || kind == "coroutine") && !strings.HasSuffix(wait, "(durable)")
}

// parseFrames reads pairs of lines such as "main.f(0x1)" and "\t/src/main.go:12 +0x1d".
func parseFrames(text string) (frames []runtime.Frame) {
	text, _, _ = strings.Cut(text, "created by ")
	var function string
	for line := range strings.SplitSeq(text, "\n") {
		place, isPlace := strings.CutPrefix(line, "\t")
		if !isPlace {
			function = line[:max(strings.LastIndex(line, "("), 0)]
			continue
		}
		if colon := strings.LastIndex(place, ":"); colon >= 0 {
			number, _, _ := strings.Cut(place[colon+1:], " ")
			lineNumber, _ := strconv.Atoi(number)
			frames = append(frames, runtime.Frame{Function: function, File: place[:colon], Line: lineNumber})
		}
	}
	return frames
}
