package monitor

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/concurrent-c/backplane/host/internal/inspect"
)

// A feed is the program's standard input.
type feed struct {
	mu         sync.Mutex
	changed    sync.Cond
	queue      bytes.Buffer
	closed     bool
	readers    int // that wait
	dismissals int
}

func newFeed() *feed {
	f := new(feed)
	f.changed.L = &f.mu
	return f
}

func (f *feed) Read(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for before := f.dismissals; f.queue.Len() == 0 && !f.closed && f.dismissals == before; {
		f.readers++
		f.changed.Wait()
		f.readers--
	}
	return f.queue.Read(p)
}

func (f *feed) add(data []byte) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return errors.New("the program's input has been ended: 'reset' opens it again")
	}
	f.queue.Write(data)
	f.changed.Broadcast()
	return nil
}

func (f *feed) close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closed = true
	f.changed.Broadcast()
}

// cancelRead ends a read that is under way, but leaves the input open.
func (f *feed) cancelRead() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.dismissals++
	f.changed.Broadcast()
}

// wanted reports whether the host is waiting for more than it has been given.
func (f *feed) wanted() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.readers != 0 && f.queue.Len() == 0 && !f.closed
}

// wantsInput reports whether the program waits for input. The host's read outlasts
// a process that is aborted. A Go program's reads are not made by its tasks.
func (c *session) wantsInput() bool {
	return c.input.wanted() && (c.target.Program().Go || inspect.AwaitsInput(c.target.Memory()))
}

var errInputTooLate = errors.New("the program has ended: 'reset' it, and then give it input")

func (c *session) feed(_ context.Context, args string) (reply, error) {
	data := []byte(args + "\n")
	if c.over() {
		return reply{}, errInputTooLate
	}
	if path, ok := strings.CutPrefix(args, "<"); ok {
		path, err := oneWord(path)
		if err != nil {
			return reply{}, err
		}
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return reply{}, fmt.Errorf("%s is not a regular file", path)
		}
		if data, err = os.ReadFile(path); err != nil {
			return reply{}, err
		}
	} else if strings.HasPrefix(args, `"`) {
		text, err := strconv.Unquote(args)
		if err != nil {
			return reply{}, fmt.Errorf("%s is not one string in quotes", args)
		}
		data = []byte(text)
	}
	return reply{data: map[string]int{"bytes": len(data)}}, c.input.add(data)
}

func (c *session) endInput(context.Context, string) (reply, error) {
	c.input.close()
	return reply{data: struct{}{}}, nil
}
