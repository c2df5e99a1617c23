package runner

import "sync"

// maxKept is how much of a stream is kept, beyond what is expected of it.
const maxKept = 1 << 20

// A capture keeps the beginning of a stream.
type capture struct {
	limit    int
	overflow func() // if set, is called when more comes than is kept

	mu   sync.Mutex
	kept []byte
	cut  bool
}

func (c *capture) Write(data []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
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
