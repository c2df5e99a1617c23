package network

import (
	"slices"
	"sync"

	"github.com/nats-io/nats.go"
)

// A Receiver is offered each record, which is valid only during the call. If it returns false, no record
// of that member is offered until [Mesh.Resume]. One Mesh's calls are never concurrent.
// A Receiver may call Resume, but not Send, Flush or Close. It should refuse a record rather than block.
type Receiver func(from int, record []byte) (taken bool)

const (
	// turnBytes is how much one peer delivers before the next has its turn.
	turnBytes = 64 << 10
	// A Receiver that was running at slowTicks ticks in a row is slow.
	slowTicks = 2
)

// delivery is the state of the calls to the Receiver. Mesh.mu guards it.
//
// The subscription's goroutine normally calls the Receiver itself, which saves a wake-up. A slow Receiver
// gets a goroutine of its own, or else heartbeats would wait unread behind the records.
type delivery struct {
	ready      []*peer   // have a record to offer
	delivering bool      // a goroutine is in deliver
	inline     bool      // it is the subscription's
	calling    bool      // it is in the Receiver
	idle       sync.Cond // signalled when calling ends
	resumes    uint64    // calls of Resume
	busyTicks  int       // ticks in a row that found calling set
}

// handle is the subscription's callback. It takes m.mu.
func (m *Mesh) handle(msg *nats.Msg) {
	f, err := decodeFrame(msg.Data)
	if err != nil || int(f.from) >= len(m.peers) {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.peers[f.from] == nil && f.offset == 0 && len(f.data) == 0 && f.flags&flagPoll == 0 {
		return // a greeting from a member to which nothing was sent
	}
	p := m.peer(int(f.from))
	before := p.peerTaken
	p.input(f)
	if p.progress != nil && p.peerTaken > before {
		close(p.progress)
		p.progress = nil
	}
	m.enqueue(p)
	if !m.delivering && len(m.ready) > 0 {
		m.delivering, m.inline = true, true
		m.deliver()
	}
	m.transmit(p)
}

// Resume offers the refused records again, on another goroutine.
func (m *Mesh) Resume() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.resumes++
	for _, p := range m.peers {
		if p != nil && p.refused {
			p.refused = false
			m.enqueue(p)
		}
	}
	if !m.delivering && len(m.ready) > 0 {
		m.deliverInBackground()
	}
}

// enqueue needs m.mu.
func (m *Mesh) enqueue(p *peer) {
	if _, ok := p.peek(); ok && !p.queued && !p.refused {
		p.queued = true
		m.ready = append(m.ready, p)
	}
}

// deliverInBackground needs m.mu.
func (m *Mesh) deliverInBackground() {
	m.delivering, m.inline = true, false
	go func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.deliver()
	}()
}

// deliver serves the ready peers in turn. It needs m.mu, and releases it meanwhile.
// The subscription's goroutine serves one turn at most, and then goes back to reading frames.
func (m *Mesh) deliver() {
	for turn := 0; len(m.ready) > 0 && m.ctx.Err() == nil; turn++ {
		if m.inline && turn > 0 {
			m.deliverInBackground()
			return
		}
		p := m.ready[0]
		m.ready = slices.Delete(m.ready, 0, 1)
		for end := p.taken + turnBytes; p.taken < end && m.offer(p); {
		}
		p.queued = false
		m.enqueue(p)
		m.transmit(p)
	}
	m.delivering, m.inline = false, false
}

// offer reports whether the Receiver took a record of p. It needs m.mu, and releases it meanwhile.
func (m *Mesh) offer(p *peer) bool {
	record, ok := p.peek()
	if !ok || m.ctx.Err() != nil || m.inline && m.busyTicks >= slowTicks {
		return false
	}
	resumes := m.resumes
	m.calling, p.in.pinned = true, true
	m.mu.Unlock()
	taken := m.receive(p.id, record)
	m.mu.Lock()
	m.calling, p.in.pinned = false, false
	m.idle.Broadcast()
	if taken {
		p.take(record)
	} else {
		// A Resume during the call may have come after the Receiver decided, so it cancels the refusal.
		p.refused = m.resumes == resumes
	}
	return taken
}

// sampleReceiver is called at each tick, with m.mu. It reports whether one call of the Receiver
// has kept the subscription's goroutine from reading frames since the last tick.
func (m *Mesh) sampleReceiver() (deaf bool) {
	if !m.calling {
		m.busyTicks = 0
		return false
	}
	m.busyTicks++
	return m.inline && m.busyTicks > slowTicks
}
