package host

import (
	"context"
	"io"

	"github.com/concurrent-c/backplane/host/internal/doctor"
)

// Doctor writes a line to w for each tool that Backplane needs, saying how to get
// any that is missing, and boots a small program. It reports whether C programs can
// run on the virt board.
func Doctor(ctx context.Context, w io.Writer) bool { return doctor.Examine(ctx, w) }

// DoctorFor is Doctor for one board alone. It reports whether C programs can run on that.
func DoctorFor(ctx context.Context, w io.Writer, b Board) (bool, error) {
	board, err := b.internal("Board")
	return err == nil && doctor.ExamineBoard(ctx, w, board), err
}
