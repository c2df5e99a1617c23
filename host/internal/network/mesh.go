// Package network carries records between the members of a run, over core NATS.
//
// NATS delivers a message at most once and limits its size. A [Mesh] adds what a run needs:
// between each ordered pair of members, records arrive exactly once, whole and in order,
// in bounded memory, and a member that falls silent is reported.
package network

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	maxMembers = 65
	tickPeriod = 100 * time.Millisecond
)

var (
	runName       = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)
	errMeshClosed = errors.New("this member has left the run")
)

// A Mesh is one member's links to the members of a run, itself included.
type Mesh struct {
	conn    *Conn
	prefix  string // of the run's subjects
	self    int
	receive Receiver
	sub     *nats.Subscription
	lost    chan int // has room for every member
	ctx     context.Context
	fail    context.CancelCauseFunc // ends ctx, and with it all sending and delivery
	closing sync.Once
	closed  chan struct{}

	// mu is never held during a call of NATS or of the Receiver, since either may block.
	mu    sync.Mutex
	peers []*peer // nil until the pair talks
	delivery
}

// Mesh.mu guards a peer.
type peer struct {
	link
	id           int
	subject      string
	progress     chan struct{} // if not nil, closed when peerTaken advances
	transmitting bool          // a goroutine is in transmit, and owns encoded
	encoded      []byte
	queued       bool // in delivery.ready, or being delivered from
	refused      bool // until Resume
}

// Join makes this process member self of a run, whose name is 1 to 64 letters, digits, '-' and '_'.
// The server has the subscription when Join returns. The Receiver may be called before that.
func Join(c *Conn, run string, self, members int, receive Receiver) (*Mesh, error) {
	switch {
	case !runName.MatchString(run):
		return nil, fmt.Errorf("the run's name %.80q is not 1 to 64 letters, digits, '-' and '_'", run)
	case members < 1 || members > maxMembers:
		return nil, fmt.Errorf("a run has 1 to %d members, not %d", maxMembers, members)
	}
	m := &Mesh{
		conn: c, prefix: "backplane.run." + run + ".", self: self, receive: receive,
		lost: make(chan int, members), closed: make(chan struct{}), peers: make([]*peer, members),
	}
	if err := m.checkMember(self); err != nil {
		return nil, err
	}
	m.idle.L = &m.mu
	m.ctx, m.fail = context.WithCancelCause(c.ctx)
	c.meshes.Store(m, nil)
	if err := m.subscribe(); err != nil {
		m.Close()
		return nil, fmt.Errorf("cannot join the run: %w", err)
	}
	go m.runClock()
	return m, nil
}

// subscribe also greets every member, which shows at once whether the server lets us publish to them.
func (m *Mesh) subscribe() (err error) {
	earlier := m.conn.LastError()
	if m.sub, err = m.conn.Subscribe(m.subject(m.self), m.handle); err != nil {
		return err
	}
	// NATS drops what exceeds these limits, and it is retransmitted.
	if err := m.sub.SetPendingLimits(1<<16, len(m.peers)*2*maxFlight); err != nil {
		return err
	}
	for retries := silenceTicks; ; retries-- {
		if err = m.greet(); err == nil {
			err = m.conn.FlushTimeout(silenceTicks * tickPeriod)
		}
		if err == nil {
			break
		}
		if m.ctx.Err() != nil {
			return context.Cause(m.ctx)
		}
		if retries == 0 || errors.Is(err, nats.ErrTimeout) {
			return fmt.Errorf("the NATS server does not answer: %w", err)
		}
		time.Sleep(reconnectWait)
	}
	// The error handler runs later, but LastError is set before the flush returns.
	if err := m.conn.LastError(); err != earlier {
		if errors.Is(err, nats.ErrMaxSubscriptionsExceeded) {
			return err
		}
		m.failIfDenied(err)
	}
	return context.Cause(m.ctx)
}

func (m *Mesh) subject(member int) string { return m.prefix + strconv.Itoa(member) }

func (m *Mesh) checkMember(id int) error {
	if id < 0 || id >= len(m.peers) {
		return fmt.Errorf("a run of %d members has no member %d", len(m.peers), id)
	}
	return nil
}

// peer needs m.mu.
func (m *Mesh) peer(id int) *peer {
	if m.peers[id] == nil {
		m.peers[id] = &peer{link: newLink(), id: id, subject: m.subject(id)}
	}
	return m.peers[id]
}

// Send queues a copy of record for a member, which need not have joined yet. It blocks while that
// member's window is full. After an error, no part of the record is sent. Several goroutines may call it.
func (m *Mesh) Send(ctx context.Context, to int, record []byte) error {
	if len(record) > MaxRecord {
		return fmt.Errorf("a record of %d bytes exceeds the limit of %d", len(record), MaxRecord)
	}
	if err := m.checkMember(to); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	p := m.peer(to)
	for m.ctx.Err() == nil {
		if p.hasRoom() {
			p.push(record)
			m.transmit(p)
			return nil
		}
		if err := m.awaitProgress(ctx, p); err != nil {
			return err
		}
	}
	return context.Cause(m.ctx)
}

// Flush returns when a member's Receiver has taken all records sent to it so far.
func (m *Mesh) Flush(ctx context.Context, to int) error {
	if err := m.checkMember(to); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	p := m.peers[to]
	if p == nil || m.ctx.Err() != nil {
		return context.Cause(m.ctx)
	}
	end := p.end
	p.poll()
	m.transmit(p)
	for p.peerTaken < end {
		if err := m.awaitProgress(ctx, p); err != nil && p.peerTaken < end {
			return err
		}
	}
	return nil
}

// awaitProgress releases m.mu until the peer takes a record. No wake-up is lost,
// because the channel is made under the same hold of m.mu as the caller's test.
func (m *Mesh) awaitProgress(ctx context.Context, p *peer) error {
	if p.progress == nil {
		p.progress = make(chan struct{})
	}
	progress := p.progress
	m.mu.Unlock()
	defer m.mu.Lock()
	select {
	case <-progress:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-m.ctx.Done():
		return context.Cause(m.ctx)
	}
}

// Watch sends heartbeats to a member, which answers them whether or not it watches too.
// It panics if the run has no such member.
func (m *Mesh) Watch(peer int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.peer(peer).watched = true
}

// Lost reports, once each, the members that were silent for seven seconds while watched or while they had
// records to take, and those that sent a corrupt stream. Send and Flush go on waiting for a lost member.
// The channel is never closed.
func (m *Mesh) Lost() <-chan int { return m.lost }

// Close makes Send and Flush fail, and waits for a running Receiver, which is not called again.
// Records that were not flushed may never arrive.
func (m *Mesh) Close() {
	m.closing.Do(func() {
		m.fail(errMeshClosed)
		close(m.closed)
		m.conn.meshes.Delete(m)
		m.mu.Lock()
		for m.calling {
			m.idle.Wait()
		}
		m.mu.Unlock()
		m.sendLastAcks()
		if m.sub != nil {
			go m.sub.Unsubscribe() // it blocks during an attempt to reconnect
		}
	})
}

// runClock goes on when the mesh has failed with its connection, so that the peers are reported lost.
// A ticker drops the ticks that a stopped or starved process misses, so those count against no peer.
func (m *Mesh) runClock() {
	ticker := time.NewTicker(m.conn.tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			m.tick()
		case <-m.closed:
			return
		}
	}
}

// tick takes m.mu. It leaves publishing to other goroutines, as that blocks when the network is down.
func (m *Mesh) tick() {
	m.mu.Lock()
	defer m.mu.Unlock()
	deaf := m.sampleReceiver()
	for _, p := range m.peers {
		if p == nil {
			continue
		}
		if deaf {
			p.tickDeaf()
		} else if p.tick() {
			m.lost <- p.id
		}
		if p.hasOutput() && !p.transmitting {
			go func() {
				m.mu.Lock()
				defer m.mu.Unlock()
				m.transmit(p)
			}()
		}
	}
}
