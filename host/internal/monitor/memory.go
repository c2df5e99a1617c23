package monitor

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/value"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

const (
	defaultBytes = 64
	maxDefault   = 256 // of a variable
	maxBytes     = abi.MiB
)

var countPattern = regexp.MustCompile(`^(.*[^\s+\-*/%&\[(])\s+(\d\w*)$`)

// A request is the arguments of a command that looks at memory.
type request struct {
	value.Request
	text   string
	resume func()
}

// request takes the clauses off args. The caller must call resume.
func (c *session) request(args string) (request, error) {
	r, err := value.NewRequest(args, c.view, c.pause)
	return request{r, r.Text, r.Resume}, err
}

// cutCount takes a number from 1 to limit off the end of text; 0 if there is none.
func cutCount(text string, limit uint64) (string, uint64, error) {
	m := countPattern.FindStringSubmatch(text)
	if m == nil {
		return text, 0, nil
	}
	n, err := strconv.ParseUint(m[2], 0, 64)
	if err != nil || n == 0 || n > limit {
		return "", 0, fmt.Errorf("the count must be from 1 to %d, not %s", limit, m[2])
	}
	return m[1], n, nil
}

func (r request) address(text string) (addr snapshot.Hex, size uint64, err error) {
	v, err := r.Eval(text)
	if err != nil {
		return 0, 0, err
	}
	return r.Address(v)
}

// readUpTo stops short at the end of a region.
func (r request) readUpTo(addr snapshot.Hex, size uint64) ([]byte, error) {
	if region := r.Region(r.SBC, addr); region != nil {
		size = min(size, region.Size-uint64(addr-region.Address))
	}
	data := make([]byte, size)
	return data, r.Read(r.SBC, addr, data)
}

func (c *session) print(_ context.Context, args string) (reply, error) {
	r, err := c.request(args)
	defer r.resume()
	if err != nil {
		return reply{}, err
	}
	v, err := r.Readable(r.text)
	if err != nil {
		return reply{}, err
	}
	shown := show(r.Scope, r.text, v)
	return sentence(shown, "%v", shown), nil
}

func (c *session) set(_ context.Context, args string) (reply, error) {
	r, err := c.request(args)
	defer r.resume()
	if err != nil {
		return reply{}, err
	}
	target, text := firstWord(r.text)
	if before, after, ok := strings.Cut(r.text, "="); ok && !strings.ContainsAny(before, `"'`) {
		target, text = strings.TrimSpace(before), strings.TrimSpace(after)
	}
	if text == "" {
		return reply{}, errUsage
	}
	v, err := r.Writable(target)
	if err != nil {
		return reply{}, err
	}
	data, err := r.Encode(v, text)
	if err == nil {
		err = c.target.Store(r.Scope, v.Addr, data)
	}
	if err != nil {
		return reply{}, err
	}
	shown := show(r.Scope, target, v)
	return sentence(shown, "%v", shown), nil
}

func (c *session) memoryMap(context.Context, string) (reply, error) {
	view := c.view()
	regions := slices.DeleteFunc(append([]snapshot.Region{}, view.Regions...), func(r snapshot.Region) bool {
		return r.PID != 0 && view.Process(r.PID) == nil
	})
	return reply{regions, func(w io.Writer) {
		t := report.NewTable(w, "ADDRESS", "END", "SIZE", "BUS", "REGION")
		for _, r := range regions {
			if r.SBC != nil {
				r.Name += fmt.Sprint(" of SBC ", *r.SBC)
			} else if r.PID != 0 {
				r.Name += " of " + view.Name(r.PID)
			}
			t.Row(r.Address, r.Address+snapshot.Hex(r.Size), report.Size(r.Size), r.Bus, r.Name)
		}
		t.End()
	}}, nil
}
