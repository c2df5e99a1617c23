package network

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"

	"github.com/nats-io/nats.go"
)

// A dialer opens a Conn's sockets. nats.go calls Dial from one goroutine at a time.
type dialer struct {
	guard
	reached string      // the last address that Dial connected to
	failure error       // of the last Dial
	release func() bool // cancels the closing of the last socket
}

// Dial returns a socket that is closed when the Conn ends, so that no handshake or write outlasts it.
func (d *dialer) Dial(_, address string) (net.Conn, error) {
	socket, err := d.dialChecked(address)
	if d.failure = err; err != nil {
		return nil, err
	}
	if d.release != nil {
		d.release()
	}
	d.reached, d.release = address, context.AfterFunc(d.ctx, func() { socket.Close() })
	return closeOnWriteError{socket}, nil
}

// closeOnWriteError turns a write's timeout into a reconnect. nats.go would keep the socket,
// and its pings would wait behind the next writes.
type closeOnWriteError struct{ net.Conn }

func (c closeOnWriteError) Write(b []byte) (int, error) {
	n, err := c.Conn.Write(b)
	if err != nil {
		c.Close()
	}
	return n, err
}

// connect makes the first connection, or explains why it cannot.
func (d *dialer) connect(o nats.Options, urls []*url.URL) (*nats.Conn, error) {
	var hosts []string
	for _, u := range urls {
		o.Servers, hosts = append(o.Servers, u.String()), append(hosts, u.Host)
	}
	nc, err := o.Connect()
	if err == nil {
		return nc, nil
	}
	// nats.go reports on the last server that it tried. If that one is down, the refusal of another says more.
	for _, u := range urls {
		if d.failure != nil && u.Host == d.reached {
			o.Url, o.Servers, o.ClosedCB = u.String(), nil, nil
			if nc, again := o.Connect(); again != nil {
				err, hosts = again, []string{u.Host}
			} else {
				nc.Close()
			}
			break
		}
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	socketErr, ok := errors.AsType[*net.OpError](err)
	refusedTLS := errors.Is(err, nats.ErrTLS) && !untrusted || ok && socketErr.Op == "remote error" // an alert
	switch {
	case d.failure != nil:
		err = d.failure
	case errors.Is(err, nats.ErrAuthorization):
		err = fmt.Errorf("the credentials are wrong or missing (%w)", err)
	case errors.Is(err, nats.ErrSecureConnWanted):
		err = errors.New("the server does not offer TLS")
	case refusedTLS && o.TLSCertCB == nil:
		err = fmt.Errorf("the server may require a client certificate (%w)", err)
	case refusedTLS:
		err = fmt.Errorf("the server may have refused the client certificate (%w)", err)
	}
	return nil, fmt.Errorf("cannot connect to NATS at %s: %w", strings.Join(hosts, ", "), err)
}
