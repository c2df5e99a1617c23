package monitor

import (
	"context"

	"github.com/concurrent-c/backplane/internal/snapshot"
)

func (c *session) why(_ context.Context, args string) (reply, error) {
	view := c.view()
	var from []snapshot.PID
	if args != "" {
		p, err := view.Find(args)
		if err != nil {
			return reply{}, err
		}
		from = append(from, p.PID)
	}
	view.GuessCallers(view.StackFrom) // the core file of an earlier release has no guesses
	waits := view.Report().Why(from...)
	return reply{waits, waits.Tell}, nil
}
