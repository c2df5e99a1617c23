package debuginfo

import (
	"iter"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/util/textfile"
)

// ForSnapshot is f without the text of its line.
func (f Frame) ForSnapshot() snapshot.Frame {
	return snapshot.Frame{PC: snapshot.Hex(f.PC), Function: f.Function, File: f.File, Line: f.Line, Library: f.Library}
}

// ForSnapshot converts each frame of a backtrace.
func ForSnapshot(frames iter.Seq[Frame]) iter.Seq[snapshot.Frame] {
	return func(yield func(snapshot.Frame) bool) {
		for f := range frames {
			if !yield(f.ForSnapshot()) {
				return
			}
		}
	}
}

// Source returns the text of a frame's file, or "".
func Source(path string) string {
	const limit = 16 * abi.MiB // the compiler takes no larger source
	text, _ := textfile.ReadFile(path, limit)
	return string(text)
}
