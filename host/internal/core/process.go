package core

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Focus is the process that stopped the machine, or 0.
func (c *Core) Focus() snapshot.PID { return cmp.Or(c.stopper, c.End.PID) }

// Find returns the process whose pid is in text. For an empty text that is the focus, or else main.
func (c *Core) Find(text string) (*snapshot.Process, error) {
	if text == "" {
		if p := c.Process(cmp.Or(c.Focus(), snapshot.PID(abi.MainTask))); p != nil && !p.Finished {
			return p, nil
		}
		return nil, errors.New("give a pid: 'ps' lists them")
	}
	pid, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		return nil, fmt.Errorf("%q is not a pid: 'ps' lists them", text)
	}
	if p := c.Process(snapshot.PID(pid)); p != nil {
		return p, nil
	}
	return nil, fmt.Errorf("there is no process %d", pid)
}

// FindActive is Find for a process that still has a stack.
func (c *Core) FindActive(text string) (*snapshot.Process, error) {
	p, err := c.Find(text)
	if err == nil && p.Registers == nil {
		err = fmt.Errorf("%s %s", c.Name(p.PID), p.Activity)
	}
	return p, err
}
