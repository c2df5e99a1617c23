//go:build amd64

package intercept

import (
	"errors"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/files"
)

// errPass hands a call back to Linux.
var errPass = errors.New("the call concerns no served file")

// A call is a system call whose thread waits for the answer.
type call struct {
	*Supervisor
	notification

	file  *file        // the served file that a descriptor names, if any
	paths []files.Path // in the order of the rule
	rest  []uint64     // the arguments after the last that names a file
	held  []*file      // these stay open until the call ends
}

func (s *Supervisor) answer(n notification) {
	c := &call{Supervisor: s, notification: n}
	value, err := c.serve(calls[n.number])
	s.table.release(c.held)
	switch err {
	case nil:
		s.listener.respond(response{id: n.id, value: value})
	case errPass:
		s.listener.respond(response{id: n.id, flags: unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE})
	default:
		s.listener.respond(response{id: n.id, error: -int32(files.ErrnoOf(err))})
	}
}

func (c *call) serve(r rule) (int64, error) {
	if c.config.WantInput != nil && readsInput(c.number) && int32(c.args[0]) == 0 {
		if now, ok := c.thread.inode(0); ok && now == c.stdin {
			c.config.WantInput()
			return 0, errPass
		}
	}
	if c.config.Files == nil {
		return 0, errPass
	}
	for _, i := range r.fds {
		if c.rest = c.args[i+1:]; c.file == nil {
			c.file = c.lookUp(int32(c.args[i]))
		}
	}
	for _, arg := range r.paths {
		path, err := c.pathArg(arg)
		if err == nil {
			c.paths = append(c.paths, path)
		} else if err != errPass {
			return 0, err
		}
		c.rest = c.args[arg.name+1:]
	}
	switch {
	case r.fds != nil && c.file == nil, r.paths != nil && c.paths == nil:
		return 0, errPass
	case len(c.paths) < len(r.paths):
		return 0, unix.EXDEV
	case !c.listener.commit(c.id):
		return 0, unix.ESRCH
	}
	return r.serve(c)
}

// lookUp returns the served file that one of the caller's descriptors stands for, or nil.
func (c *call) lookUp(fd int32) *file {
	if !mayBeServed(fd) {
		return nil
	}
	placeholder, ok := c.thread.inode(fd)
	if !ok {
		return nil
	}
	f := c.table.hold(placeholder)
	if f != nil {
		c.held = append(c.held, f)
	}
	return f
}

// do makes a request whose reply is a number.
func (c *call) do(r files.Request) (int64, error) {
	reply := c.config.Files.Do(r)
	return reply.Value, reply.Err()
}

// store copies data to the caller, unless it has died while the service worked.
func (c *call) store(data []byte, to ...span) error {
	if !c.listener.waiting(c.id) {
		return unix.ESRCH
	}
	return c.thread.write(data, to...)
}
