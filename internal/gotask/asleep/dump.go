package asleep

import (
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// A Goroutine is what a dump of the stacks says of one.
type Goroutine struct {
	Wait   string          // the runtime's words, such as "chan receive" or "running"
	Frames []runtime.Frame // the innermost first; each has only its function, file and line
}

func (g Goroutine) isIn(function string) bool {
	return slices.ContainsFunc(g.Frames, func(f runtime.Frame) bool { return f.Function == function })
}

// Goroutines holds some by their numbers.
type Goroutines map[uint64]Goroutine

// SomeIsIn reports whether a function is on one of their stacks.
func (goroutines Goroutines) SomeIsIn(function string) bool {
	for _, g := range goroutines {
		if g.isIn(function) {
			return true
		}
	}
	return false
}

// Others returns all of the program's goroutines but the caller's.
func Others() Goroutines {
	goroutines := Goroutines{}
	for _, text := range strings.Split(stacks(), "\n\ngoroutine ")[1:] {
		header, body, _ := strings.Cut(text, "\n")
		number, _, _ := strings.Cut(header, " ")
		_, wait, _ := strings.Cut(header, "[")
		if end := strings.IndexAny(wait, ",]"); end >= 0 {
			wait = wait[:end]
		}
		wait, _, _ = strings.Cut(wait, " labels:")
		id, _ := strconv.ParseUint(number, 10, 64)
		goroutines[id] = Goroutine{wait, parseFrames(body)}
	}
	return goroutines
}

func stacks() string {
	for size := 1 << 16; ; size *= 4 {
		buffer := make([]byte, size)
		if n := runtime.Stack(buffer, true); n < size {
			return string(buffer[:n])
		}
	}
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
