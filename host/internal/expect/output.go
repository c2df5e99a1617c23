// Package expect holds a dialogue with a program: it queues the program's input, and
// awaits patterns in its output. Package host, the monitor and the test runner all use it.
package expect

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
)

const (
	// maxUnread bounds the output that waits to be matched. Beyond it the oldest is dropped.
	maxUnread = 16 << 20

	// maxShown bounds the output that the message of a Mismatch quotes.
	maxShown = 1000

	// unfinished stands for the output that has yet to come. It is neither a line end nor UTF-8.
	unfinished = 0xff
)

// Compile reads a regular expression in which ^ and $ match at the ends of each line.
func Compile(pattern string) (*regexp.Regexp, error) {
	if _, err := regexp.Compile(pattern); err != nil { // so that the message quotes no flag
		return nil, err
	}
	return regexp.Compile(multiline + pattern)
}

const multiline = "(?m)"

// Output keeps what is written to it until it is matched or read. A write never blocks.
// The zero value is ready to use, from any number of goroutines.
type Output struct {
	mu      sync.Mutex
	unread  []byte
	written int           // bytes in all
	takes   int           // matches and reads so far
	ended   error         // why no more will come
	changed chan struct{} // closed at the next write or End; nil if nobody waits
}

// Write adds to the unread output.
func (o *Output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.unread, o.written = append(o.unread, p...), o.written+len(p)
	o.keepLast(maxUnread)
	o.notify()
	return len(p), nil
}

// End says that no more will come, and why. The first cause counts, and must not be nil.
func (o *Output) End(cause error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.ended = cmp.Or(o.ended, cause)
	o.notify()
}

// keepLast drops all but the last n bytes. The caller holds o.mu.
func (o *Output) keepLast(n int) { o.unread = o.unread[max(0, len(o.unread)-n):] }

// notify wakes those who wait. The caller holds o.mu.
func (o *Output) notify() {
	if o.changed != nil {
		close(o.changed)
		o.changed = nil
	}
}

// nextChange returns a channel that the next write or End closes. The caller holds o.mu.
func (o *Output) nextChange() <-chan struct{} {
	if o.changed == nil {
		o.changed = make(chan struct{})
	}
	return o.changed
}

// Read takes unread output, and waits if there is none. After End it returns io.EOF.
func (o *Output) Read(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for len(o.unread) == 0 && len(p) != 0 {
		if o.ended != nil {
			return 0, io.EOF
		}
		changed := o.nextChange()
		o.mu.Unlock()
		<-changed
		o.mu.Lock()
	}
	n := copy(p, o.unread)
	o.unread, o.takes = o.unread[n:], o.takes+1
	return n, nil
}

// Take returns the unread output, without waiting.
func (o *Output) Take() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	text := string(o.unread)
	o.unread, o.takes = nil, o.takes+1
	return text
}

// Expect waits until the unread output matches, and takes it up to the end of the match.
// It returns the match and its groups. If the output or ctx ends first, it takes nothing
// and returns a *Mismatch.
//
// The end of what has come so far is no line end, so $ and .* wait for the rest of their line.
func (o *Output) Expect(ctx context.Context, pattern *regexp.Regexp) ([]string, error) {
	for {
		cause := context.Cause(ctx) // read first, so that all output from before it is tried
		o.mu.Lock()
		text, written, takes, ended, changed := slices.Clone(o.unread), o.written, o.takes, o.ended, o.nextChange()
		o.mu.Unlock()

		// Matching may be slow, so it holds no lock.
		groups, end := match(pattern, text, ended != nil)
		if groups != nil {
			if o.take(takes, written-len(text)+end) {
				return groups, nil
			}
			continue
		}
		if cause = cmp.Or(ended, cause); cause != nil {
			return nil, &Mismatch{Pattern: source(pattern), Got: string(text), Cause: cause}
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
}

// match returns nil groups unless pattern matches within text.
func match(pattern *regexp.Regexp, text []byte, whole bool) (groups []string, end int) {
	subject := text
	if !whole {
		subject = append(text, unfinished)
	}
	at := pattern.FindSubmatchIndex(subject)
	if at == nil || at[1] > len(text) {
		return nil, 0
	}
	for group := range slices.Chunk(at, 2) {
		groups = append(groups, string(text[max(group[0], 0):max(group[1], 0)]))
	}
	return groups, at[1]
}

// take drops the output before an offset, unless another goroutine has taken some meanwhile.
func (o *Output) take(takes, offset int) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.takes != takes {
		return false
	}
	o.takes++
	o.keepLast(o.written - offset)
	return true
}

// source is a pattern as it was given to Compile.
func source(pattern *regexp.Regexp) string { return strings.TrimPrefix(pattern.String(), multiline) }

// A Mismatch says what came in place of a pattern.
type Mismatch struct {
	Pattern string
	Got     string // the unread output
	Cause   error  // why the wait ended
}

func (m *Mismatch) Error() string {
	got := "nothing"
	if cut := len(m.Got) - maxShown; cut > 0 {
		got = fmt.Sprintf("%d bytes and then %q", cut, m.Got[cut:])
	} else if m.Got != "" {
		got = fmt.Sprintf("%q", m.Got)
	}
	return fmt.Sprintf("expected %#q, but got %s: %v", m.Pattern, got, m.Cause)
}

func (m *Mismatch) Unwrap() error { return m.Cause }
