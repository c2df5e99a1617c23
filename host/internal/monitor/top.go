package monitor

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// A frame of top comes from this many samples.
const (
	samples      = 100
	samplePeriod = 4 * time.Millisecond
)

// Escape sequences for the alternate screen, without a cursor.
const (
	enterScreen = "\x1b[?1049h\x1b[?25l"
	leaveScreen = "\x1b[?25h\x1b[?1049l"
	cursorHome  = "\x1b[H"
	clearRight  = "\x1b[K"
	clearBelow  = "\x1b[J"
)

// usage gives percentages of one SBC's time.
type usage struct {
	State     string         `json:"state"`
	SBCs      []int          `json:"sbcs"`
	Processes []processUsage `json:"processes"` // the busiest first
}

type processUsage struct {
	report.Row
	Busy int `json:"busy"`
}

func (c *session) top(ctx context.Context, args string) (reply, error) {
	if args == "" && c.onScreen() {
		c.watch(ctx)
		return reply{}, nil
	}
	count, err := strconv.ParseUint(cmp.Or(args, "1"), 10, 16)
	if err != nil || count == 0 {
		return reply{}, errUsage
	}
	frames := []usage{}
	for len(frames) < int(count) && ctx.Err() == nil {
		frames = append(frames, c.measure(ctx, samples))
	}
	return reply{frames, func(w io.Writer) {
		for _, u := range frames {
			u.tell(w)
		}
	}}, nil
}

func (c *session) measure(ctx context.Context, glances int) usage {
	seen, busy := map[snapshot.PID]int{}, map[int]int{}
	for range glances {
		if _, stopped := c.event(); stopped || ctx.Err() != nil {
			break
		}
		for sbc, pid := range inspect.Running(c.target.Memory()) {
			if pid != 0 {
				seen[pid]++
				busy[sbc]++
			}
		}
		time.Sleep(samplePeriod)
	}
	view := c.view()
	u := usage{State: c.peekState().State, SBCs: []int{}, Processes: []processUsage{}}
	for sbc := range view.SBCs {
		u.SBCs = append(u.SBCs, 100*busy[sbc]/glances)
	}
	for _, row := range view.Report().Rows() {
		u.Processes = append(u.Processes, processUsage{row, 100 * seen[row.PID] / glances})
	}
	slices.SortStableFunc(u.Processes, func(a, b processUsage) int { return b.Busy - a.Busy })
	return u
}

// peekState returns the state, and leaves a stop to be reported in full later.
func (c *session) peekState() state {
	defer func(stopUnreported bool) { c.stopUnreported = stopUnreported }(c.stopUnreported)
	return c.status().data.(state)
}

func (u usage) tell(w io.Writer) {
	const barWidth = 20
	noun := "processes"
	if len(u.Processes) == 1 {
		noun = "process"
	}
	fmt.Fprintf(w, "%s, %d %s\n", u.State, len(u.Processes), noun)
	for sbc, busy := range u.SBCs {
		fmt.Fprintf(w, "SBC %-2d [%-*s] %3d%%", sbc, barWidth, strings.Repeat("|", busy*barWidth/100), busy)
		if sbc%2 == 1 || sbc == len(u.SBCs)-1 {
			fmt.Fprintln(w)
		} else {
			fmt.Fprint(w, "    ")
		}
	}
	t := report.NewTable(w, "PID", "TYPE", "SBC", "PRI", "BUSY", "STATE", "AT", "ACTIVITY")
	for _, p := range u.Processes {
		t.Row(p.PID, p.Type, p.SBC, p.Priority, fmt.Sprint(p.Busy, "%"), p.State, report.Place(p.At), p.Activity)
	}
	t.End()
}

// watch redraws the screen until q or Ctrl-C is pressed. The program's output waits meanwhile.
func (c *session) watch(ctx context.Context) {
	c.hold()
	defer c.release()
	c.terminal.endLine()
	io.WriteString(c.terminal.screen, enterScreen)
	defer io.WriteString(c.terminal.screen, leaveScreen)

	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		for {
			select {
			case key, open := <-c.terminal.keys:
				if key == 'q' || !open {
					return
				}
			case <-ctx.Done():
				return
			}
		}
	}()
	for glances := samples / 10; ctx.Err() == nil; glances = samples {
		due := time.After(time.Duration(glances) * samplePeriod)
		var text strings.Builder
		text.WriteString("Press q to leave. State: ")
		c.measure(ctx, glances).tell(&text)
		width, height := c.terminal.size()
		lines := strings.Split(text.String(), "\n")
		lines = lines[:min(len(lines), height)]
		for i, line := range lines {
			lines[i] = fmt.Sprintf("%.*s%s", width-1, snapshot.Printable(line), clearRight)
		}
		io.WriteString(c.terminal.screen, cursorHome+strings.Join(lines, "\r\n")+clearBelow)
		select {
		case <-due:
		case <-ctx.Done():
		}
	}
}
