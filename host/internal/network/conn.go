package network

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	dialTimeout      = 2 * time.Second
	handshakeTimeout = 5 * time.Second
	writeTimeout     = 2 * time.Second
	reconnectWait    = 100 * time.Millisecond

	// With these, a dead server is given up within three seconds, which leaves time to fail over before a peer reports us lost.
	pingInterval = time.Second
	maxPingsOut  = 2
)

var errConnClosed = errors.New("the connection to NATS is closed")

// A Conn is a connection to NATS that reconnects for ever. While it is reconnecting, a publication
// fails rather than waits in a buffer. Its users must not replace the handlers of the embedded connection.
type Conn struct {
	*nats.Conn
	ctx        context.Context
	end        context.CancelCauseFunc
	tick       time.Duration
	frameLimit atomic.Int64 // the size of the largest frame, or 0 while disconnected
	meshes     sync.Map     // its keys are the open meshes
}

// Connect connects to one of the servers in a.URL. ctx limits only this call. No error shows a secret from the URL.
func Connect(ctx context.Context, a Access) (*Conn, error) {
	return connect(ctx, a, (&net.Dialer{Timeout: dialTimeout}).DialContext)
}

func connect(ctx context.Context, a Access, dial dialFunc) (*Conn, error) {
	urls, err := parseURLs(a.URL)
	if err != nil {
		return nil, err
	}
	c := &Conn{tick: tickPeriod}
	o := c.options()
	roots, err := a.configure(&o)
	if err != nil {
		return nil, err
	}
	c.ctx, c.end = context.WithCancelCause(context.Background())
	d := &dialer{guard: guard{ctx: c.ctx, refuse: c.end, dial: dial, roots: roots, allowOpen: a.AllowOpen}}
	o.CustomDialer = d
	o.DiscoveredServersCB = func(nc *nats.Conn) { go d.checkCluster(nc) }
	o.ReconnectedCB = func(nc *nats.Conn) {
		go d.checkCluster(nc)
		c.reconnected(nc)
	}

	stop := context.AfterFunc(ctx, func() { c.end(context.Cause(ctx)) })
	if c.Conn, err = d.connect(o, urls); err == nil {
		context.AfterFunc(c.ctx, c.Conn.Close)
		c.reconnected(c.Conn)
		d.checkCluster(c.Conn)
		if limit := c.MaxPayload(); limit <= headerSize {
			err = fmt.Errorf("the NATS server's max_payload of %d bytes is too small", limit)
		}
	}
	if !stop() {
		c.end(context.Cause(ctx))
	}
	if err != nil {
		c.end(err)
	}
	if err := c.Err(); err != nil {
		if c.Conn != nil {
			c.Close()
		}
		return nil, err
	}
	return c, nil
}

func (c *Conn) options() nats.Options {
	o := nats.GetDefaultOptions()
	o.Name = "backplane"
	o.InboxPrefix = "backplane.inbox" // so that a user needs no other subjects than backplane.>
	o.Timeout, o.FlusherTimeout = handshakeTimeout, writeTimeout
	o.PingInterval, o.MaxPingsOut = pingInterval, maxPingsOut
	o.MaxReconnect, o.IgnoreAuthErrorAbort = -1, true
	o.ReconnectWait, o.ReconnectJitter, o.ReconnectJitterTLS = reconnectWait, reconnectWait/5, reconnectWait/5
	o.ReconnectBufSize = -1
	o.WriteBufferSize = 1   // Publish writes to the socket itself
	o.SkipHostLookup = true // the dialer does it, and can be cancelled
	o.DisconnectedErrCB = func(*nats.Conn, error) { c.frameLimit.Store(0) }
	o.AsyncErrorCB = func(_ *nats.Conn, _ *nats.Subscription, err error) {
		for m := range c.meshes.Range {
			m.(*Mesh).failIfDenied(err)
		}
	}
	o.ClosedCB = func(nc *nats.Conn) {
		if err := nc.LastError(); err != nil {
			c.end(fmt.Errorf("%w: %w", errConnClosed, err))
		}
		c.end(errConnClosed)
	}
	return o
}

func (c *Conn) reconnected(nc *nats.Conn) {
	// An account's own max_payload is announced after the handshake, and to exceed it ends the connection
	// for good. The round trip waits for it. If that fails, another reconnect follows.
	_ = nc.FlushTimeout(handshakeTimeout)
	c.readFrameLimit(nc)
	for m := range c.meshes.Range {
		_ = m.(*Mesh).greet()
	}
}

func (c *Conn) readFrameLimit(nc *nats.Conn) { c.frameLimit.Store(min(nc.MaxPayload(), maxFrame)) }

// IsConnected does not wait for an attempt to reconnect, as that of the embedded connection would.
func (c *Conn) IsConnected() bool { return c.frameLimit.Load() != 0 }

// Close ends the connection, and interrupts an attempt to reconnect.
func (c *Conn) Close() {
	c.end(errConnClosed)
	c.Conn.Close()
}

// Done is closed when the connection has ended for good: by Close, by a fatal error from the server,
// or because a server that was discovered or reconnected to is open.
func (c *Conn) Done() <-chan struct{} { return c.ctx.Done() }

// Err says why Done is closed, and is nil until then.
func (c *Conn) Err() error { return context.Cause(c.ctx) }
