package network

// A queue holds bytes contiguously, first in, first out.
type queue struct {
	buf    []byte
	head   int
	pinned bool // a slice from bytes is in use, so push must not overwrite it
}

func (q *queue) bytes() []byte { return q.buf[q.head:] }

func (q *queue) push(p []byte) {
	if len(p) > cap(q.buf)-len(q.buf) {
		held := q.bytes()
		// Spare room after each move keeps the cost of moving proportional to the bytes pushed.
		if need := len(held) + len(p); q.pinned || need > cap(q.buf)/4*3 {
			q.buf = make([]byte, 0, need+min(need/2, 2*window))
		}
		q.buf, q.head = append(q.buf[:0], held...), 0
	}
	q.buf = append(q.buf, p...)
}

func (q *queue) drop(n int) {
	if q.head += n; q.head == len(q.buf) {
		q.buf, q.head = q.buf[:0], 0
	}
}

// trim frees the memory of a large queue that is empty.
func (q *queue) trim() {
	if len(q.buf) == 0 && cap(q.buf) > maxFrame {
		q.buf = nil
	}
}
