package monitor

import (
	"context"
	"fmt"
	"strconv"

	"github.com/concurrent-c/backplane/host/internal/control"
)

func (c *session) talk(ctx context.Context, args string) (reply, error) {
	if err := control.CheckFarEnd(c.Machine); err != nil {
		return reply{}, err
	}
	switch verb, rest := firstWord(args); {
	case verb == "":
		text := c.serial.Output.Take()
		return sentence(map[string]string{"text": text}, "%q", text), nil
	case verb == "send":
		return c.send(c.serial, &c.pending.serial, rest)
	case verb == "expect" && rest != "":
		return c.expectOn(ctx, c.serial, rest)
	}
	return reply{}, errUsage
}

func (c *session) raise(_ context.Context, args string) (reply, error) {
	irq, err := strconv.Atoi(args)
	if err != nil {
		return reply{}, fmt.Errorf("%q is not the number of an interrupt", args)
	}
	return reply{data: map[string]int{"irq": irq}}, c.target.Raise(irq)
}

func (c *session) disk(_ context.Context, args string) (r reply, err error) {
	switch args {
	case "stall", "resume":
		err = c.target.StallDisk(args == "stall")
	case "fail", "repair":
		err = c.target.FailDisk(args == "fail")
	default:
		err = errUsage
	}
	return reply{data: struct{}{}}, err
}
