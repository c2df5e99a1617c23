package network

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
)

// transmit publishes the frames that are due to p. It needs m.mu, and releases it meanwhile.
// One goroutine at a time does so, to keep the frames in order, and it also sends what others add.
func (m *Mesh) transmit(p *peer) {
	if p.transmitting {
		return
	}
	p.transmitting = true
	for p.hasOutput() && m.ctx.Err() == nil {
		maxData := int(m.conn.frameLimit.Load()) - headerSize
		if maxData <= 0 {
			break
		}
		p.encoded = m.encode(p.encoded[:0], p.output(maxData))
		m.mu.Unlock()
		// Any other error means that the connection is down, and a reconnect retransmits.
		tooLarge := errors.Is(m.conn.Publish(p.subject, p.encoded), nats.ErrMaxPayload)
		if tooLarge {
			m.conn.readFrameLimit(m.conn.Conn)
		}
		m.mu.Lock()
		if tooLarge {
			p.rewind(p.flight)
		}
	}
	p.transmitting = false
}

func (m *Mesh) encode(b []byte, f frame) []byte {
	f.from = uint8(m.self)
	return f.appendTo(b)
}

// greet follows each subscription, the first or one after a reconnect. It retransmits, and asks
// every member to do so, without waiting for a timeout. It takes m.mu.
func (m *Mesh) greet() error {
	greeting := m.encode(nil, frame{flags: flagResend})
	for id := range m.peers {
		m.mu.Lock()
		p := m.peers[id]
		if p != nil {
			p.reconnected()
			m.transmit(p)
		}
		m.mu.Unlock()
		if p == nil {
			if err := m.conn.Publish(m.subject(id), greeting); err != nil {
				return err
			}
		}
	}
	return nil
}

// sendLastAcks lets a peer's Flush return though this member closes as soon as it has the last record.
// It takes m.mu.
func (m *Mesh) sendLastAcks() {
	for id := range m.peers {
		var ack frame
		m.mu.Lock()
		if p := m.peers[id]; p != nil {
			ack = frame{received: p.received, taken: p.taken}
		}
		m.mu.Unlock()
		if ack.taken == 0 {
			continue
		}
		if m.conn.frameLimit.Load() == 0 || m.conn.Publish(m.subject(id), m.encode(nil, ack)) != nil {
			return
		}
	}
}

// failIfDenied ends the mesh if err is the server's refusal of one of the run's subjects.
func (m *Mesh) failIfDenied(err error) {
	if errors.Is(err, nats.ErrPermissionViolation) && strings.Contains(err.Error(), `"`+m.prefix) {
		m.fail(fmt.Errorf("this NATS user must be allowed to publish and subscribe to backplane.>: %w", err))
	}
}
