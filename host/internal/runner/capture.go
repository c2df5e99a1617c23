package runner

import (
	"bytes"
	"regexp"
	"sync"
)

// maxKept is how much of a stream is kept, beyond what is expected of it.
const maxKept = 1 << 20

// A capture keeps the beginning of a stream.
type capture struct {
	limit    int
	overflow func() // if set, is called when more comes than is kept
	mark     string // if set, what follows it is kept apart, even beyond the limit

	mu     sync.Mutex
	kept   []byte
	cut    bool
	marked []byte // from the first mark on, or else the stream's last bytes, which may begin one
	found  bool
	before int // the bytes of the stream that precede marked
}

func (c *capture) Write(data []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.mark != "" {
		c.watch(data)
	}
	room := c.limit - len(c.kept)
	c.kept = append(c.kept, data[:min(room, len(data))]...)
	if c.cut = c.cut || len(data) > room; c.cut && c.overflow != nil {
		c.overflow()
	}
	return len(data), nil
}

func (c *capture) text() (kept string, cut bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return string(c.kept), c.cut
}

// watch looks for the mark. The caller holds mu.
func (c *capture) watch(data []byte) {
	c.marked = append(c.marked, data...)
	if !c.found {
		at := bytes.Index(c.marked, []byte(c.mark))
		if c.found = at >= 0; !c.found {
			at = max(0, len(c.marked)-len(c.mark))
		}
		c.marked, c.before = c.marked[at:], c.before+at
	}
	c.marked = c.marked[:min(len(c.marked), c.limit)]
}

// drop takes away what matches a pattern.
func (c *capture) drop(pattern *regexp.Regexp) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.kept, c.marked = pattern.ReplaceAll(c.kept, nil), pattern.ReplaceAll(c.marked, nil)
}

// cutAtMark takes away the text from the mark on, and returns it.
func (c *capture) cutAtMark() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.found {
		return ""
	}
	c.kept = c.kept[:min(len(c.kept), c.before)]
	return string(c.marked)
}
