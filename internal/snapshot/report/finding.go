package report

import (
	"io"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// finding explains a mistake that a checked program has found in itself.
func (r Reporter) finding(w io.Writer) {
	line(w, "backplane: %s", r.End.Cause)
	for _, part := range r.End.Finding.Parts {
		line(w, "  %s", part.Text)
		printFrames(w, &snapshot.Process{Frames: part.Frames}, abi.FindingFrames)
	}
}
