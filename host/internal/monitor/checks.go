package monitor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/expect"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/value"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// ErrScript is the result of a script in which a check has failed.
var ErrScript = errors.New("an expect or an assert has failed")

// mayBeCheck reports whether any failure of a command is a script's failure too. A misspelt check must not pass unnoticed.
func mayBeCheck(name, args string) bool {
	if _, err := findCommand(name); err == nil && name != "serial" {
		return name == "expect" || name == "assert"
	}
	verb, _ := firstWord(args)
	return resembles(name, "expect") || resembles(name, "assert") || resembles(name, "serial") && resembles(verb, "expect")
}

// resembles reports whether a word is another, but for its case and two slips.
func resembles(word, other string) bool { return withinSlips(strings.ToLower(word), other, 2) }

// withinSlips reports whether so many letters added, dropped or changed can make a into b.
func withinSlips(a, b string, slips int) bool {
	switch {
	case a == "" || b == "":
		return len(a)+len(b) <= slips
	case a[0] == b[0]:
		return withinSlips(a[1:], b[1:], slips)
	}
	return slips > 0 && (withinSlips(a[1:], b, slips-1) || withinSlips(a, b[1:], slips-1) || withinSlips(a[1:], b[1:], slips-1))
}

const defaultExpectLimit = 10 * time.Second

var (
	withinClause = regexp.MustCompile(`\s+within\s+(\d\S*[^\s"]|\d)$`)

	// It splits at the first operator. The > of -> is none.
	comparison = regexp.MustCompile(`^((?:->|[^=!<>])*[^=!<>\s-])\s*(==|!=|<=|>=|<|>)\s*(.*)$`)
)

func (c *session) expect(ctx context.Context, args string) (reply, error) {
	return c.expectOn(ctx, c.console, args)
}

func (c *session) expectOn(ctx context.Context, line *expect.Line, args string) (_ reply, err error) {
	limit := defaultExpectLimit
	if clause := withinClause.FindStringSubmatch(args); clause != nil {
		args = strings.TrimSuffix(args, clause[0])
		if limit, err = parseTime(clause[1]); err != nil {
			return reply{}, err
		}
	}
	if isQuoted(args) { // its escapes are the pattern's own
		args = args[1 : len(args)-1]
	}
	pattern, err := expect.Compile(args)
	if err != nil {
		return reply{}, err
	}
	if !c.started {
		return reply{}, errors.New("the program has not started: 'run' it first")
	}
	ctx, cancel := context.WithTimeoutCause(ctx, limit, fmt.Errorf("%v has passed", limit))
	defer cancel()
	groups, err := line.Output.Expect(c.untilStop(ctx, line), pattern)
	if err != nil {
		return reply{}, err
	}
	return reply{data: map[string]any{"match": groups[0], "groups": groups[1:]}}, nil
}

func isQuoted(text string) bool { return len(text) > 1 && text[0] == '"' && text[len(text)-1] == '"' }

// untilStop returns a context that also ends when the machine stops, since nothing more can come then.
func (c *session) untilStop(ctx context.Context, line *expect.Line) context.Context {
	ctx, cancel := context.WithCancelCause(ctx)
	target := c.target
	go func() {
		event, err := target.Wait(ctx)
		switch {
		case err != nil:
		case event.Kind == control.Ended:
			if err = control.EndedBy(event.Ending); target.Over() {
				line.Output.End(err)
			}
		case event.Kind == control.AtBreakpoint:
			err = errors.New("the program is at a breakpoint")
		case event.Kind == control.AtWatchpoint:
			err = errors.New("the program is at a watchpoint")
		default:
			err = errors.New("the program is stopped")
		}
		cancel(err)
	}()
	return ctx
}

// A verdict is how the left side of an assertion compares with the right.
type verdict struct {
	found   string // the left side, with its value
	order   int
	ordered bool
}

func (c *session) assert(_ context.Context, args string) (reply, error) {
	r, err := value.NewRequest(args, c.view, c.pause)
	defer r.Resume()
	if err != nil {
		return reply{}, err
	}
	left, operator, right := r.Text, "!=", "0"
	if parts := comparison.FindStringSubmatch(r.Text); parts != nil {
		left, operator, right = parts[1], parts[2], parts[3]
	}
	if right == "" {
		return reply{}, errUsage
	}
	var v verdict
	switch left {
	case "$state":
		v, err = c.compareState(operator, right)
	case "$status":
		v, err = c.compareStatus(right)
	default:
		v, err = compareVariable(r, left, right)
	}
	if err == nil && !value.Satisfies(operator, v.order, v.ordered) {
		err = fmt.Errorf("assertion failed: %s, but %s", args, v.found)
	}
	return reply{data: struct{}{}}, err
}

// compareVariable reads the left side once, so that a failure shows the value that was compared.
func compareVariable(r value.Request, left, right string) (v verdict, err error) {
	variable, err := r.Readable(left)
	if err != nil {
		return v, err
	}
	variable = r.Frozen(variable)
	v.found = show(r.Scope, left, variable).String()
	if v.order, v.ordered, err = r.Compare(variable, right); err != nil {
		return v, fmt.Errorf("%s cannot be compared with %s: %w", left, right, err)
	}
	return v, nil
}

func (c *session) compareState(operator, want string) (verdict, error) {
	if isQuoted(want) {
		want = want[1 : len(want)-1]
	}
	if operator != "==" && operator != "!=" || !slices.Contains(states, want) {
		return verdict{}, fmt.Errorf("$state is compared by == or != with one of: %s", strings.Join(states, ", "))
	}
	got := c.peekState().State
	return verdict{"the state is " + got, strings.Compare(got, want), true}, nil
}

// statusInCore is the exit status that each state stands for. A core file holds only that of an exit.
var statusInCore = map[string]int{
	snapshot.Deadlock: machine.StatusDeadlock, snapshot.Fault: machine.StatusFault, snapshot.Failure: machine.StatusFault, snapshot.Panic: machine.StatusFault,
}

func (c *session) compareStatus(text string) (verdict, error) {
	want, err := strconv.Atoi(text)
	if err != nil {
		return verdict{}, fmt.Errorf("%q is not an exit status", text)
	}
	s := c.peekState()
	if status, ended := statusInCore[s.State]; ended && s.Status == nil && c.saved != nil {
		s.Status = &status
	}
	if s.Status == nil {
		return verdict{}, fmt.Errorf("there is no status, for the state is %s: 'wait' for the program's end", s.State)
	}
	return verdict{fmt.Sprintf("the status is %d (%s)", *s.Status, s.State), cmp.Compare(*s.Status, want), true}, nil
}
