package network

import (
	"bufio"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// ErrOpen is the reason for refusing a server that anyone on the network can use.
var ErrOpen = errors.New("lets in clients without credentials")

type dialFunc func(ctx context.Context, network, address string) (net.Conn, error)

// A guard keeps a Conn away from open servers.
type guard struct {
	ctx       context.Context
	refuse    func(error) // ends the Conn
	dial      dialFunc
	roots     *x509.CertPool
	allowOpen bool
}

// An exposure is what an anonymous client learns of a server.
type exposure struct {
	address string // as resolved
	open    bool   // the client got in
	outside string // an address of the server beyond loopback, if it has one
}

// dialChecked connects to a server after probing it.
func (g *guard) dialChecked(address string) (net.Conn, error) {
	if !g.allowOpen {
		e, err := g.probe(address)
		if e.open && e.outside != "" {
			err = fmt.Errorf("the NATS server at %s %w, and is not confined to loopback: it listens on %s", address, ErrOpen, e.outside)
			g.refuse(err)
		}
		if err != nil {
			return nil, err
		}
		address = e.address // a second look-up might name another server
	}
	return g.dial(g.ctx, "tcp", address)
}

// checkCluster ends the Conn if one of the servers that it knows is open and one is beyond loopback,
// since a client of any server of a cluster reaches the clients of all. A server that cannot be probed is judged by its address.
func (g *guard) checkCluster(nc *nats.Conn) {
	servers := nc.Servers()
	if g.allowOpen || len(servers) < 2 {
		return
	}
	found := make([]exposure, len(servers))
	var probes sync.WaitGroup
	for i, server := range servers {
		if u, err := url.Parse(server); err == nil {
			probes.Go(func() { found[i], _ = g.probe(u.Host) })
		}
	}
	probes.Wait()
	open := slices.IndexFunc(found, func(e exposure) bool { return e.open })
	outside := slices.IndexFunc(found, func(e exposure) bool { return e.outside != "" })
	if open >= 0 && outside >= 0 {
		g.refuse(fmt.Errorf("the NATS server at %s %w, and its cluster is not confined to loopback: it listens on %s",
			found[open].address, ErrOpen, found[outside].outside))
	}
}

// probe tries to get in without credentials. An error means that the server neither admitted nor refused it.
// It speaks the handshake itself, because nats.go does not reveal the host in a server's INFO.
func (g *guard) probe(address string) (exposure, error) {
	socket, err := g.dial(g.ctx, "tcp", address)
	if err != nil {
		return exposure{outside: beyondLoopback(address)}, err
	}
	defer socket.Close()
	defer context.AfterFunc(g.ctx, func() { socket.Close() })()
	e := exposure{address: socket.RemoteAddr().String()}
	e.outside = beyondLoopback(e.address)
	if err := socket.SetDeadline(time.Now().Add(handshakeTimeout)); err != nil {
		return e, err
	}
	info, err := readInfo(socket)
	if err != nil {
		return e, err
	}
	if e.outside == "" {
		e.outside = beyondLoopback(net.JoinHostPort(info.Host, fmt.Sprint(info.Port)))
	}

	// Where TLS is optional, a client without it is the one that needs no certificate.
	if !info.TLSRequired {
		e.open, err = enterAnonymously(socket)
		return e, err
	}
	host, _, _ := net.SplitHostPort(address)
	certificateWanted := false
	e.open, err = enterAnonymously(tls.Client(socket, &tls.Config{
		ServerName: host,
		// A discovered server is known only by its IP address, so verifyChain replaces the usual check.
		// The probe sends no secret, and the real connection checks the name.
		InsecureSkipVerify: true,
		VerifyConnection:   g.verifyChain,
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			certificateWanted = true
			return &tls.Certificate{}, nil
		},
	}))
	// The refusal of a client without a certificate arrives as an alert or as a reset.
	if _, broken := errors.AsType[*net.OpError](err); certificateWanted && (broken || errors.Is(err, io.EOF)) && !errors.Is(err, os.ErrDeadlineExceeded) {
		err = nil
	}
	return e, err
}

func (g *guard) verifyChain(state tls.ConnectionState) error {
	intermediates := x509.NewCertPool()
	for _, certificate := range state.PeerCertificates[1:] {
		intermediates.AddCert(certificate)
	}
	_, err := state.PeerCertificates[0].Verify(x509.VerifyOptions{Roots: g.roots, Intermediates: intermediates})
	return err
}

// beyondLoopback returns address, or "" if that is on loopback.
func beyondLoopback(address string) string {
	host, _, _ := net.SplitHostPort(address)
	if ip, err := netip.ParseAddr(host); err == nil && ip.IsLoopback() || strings.EqualFold(host, "localhost") {
		return ""
	}
	return address
}

// handshakeLines limits what a server can make the probe read.
func handshakeLines(r io.Reader) *bufio.Reader { return bufio.NewReader(io.LimitReader(r, 1<<20)) }

func readInfo(socket net.Conn) (info nats.ServerInfo, err error) {
	line, err := handshakeLines(socket).ReadString('\n')
	if err != nil {
		return info, fmt.Errorf("no greeting from a NATS server: %w", err)
	}
	if text, ok := strings.CutPrefix(line, "INFO "); !ok || json.Unmarshal([]byte(text), &info) != nil {
		return info, errors.New("what listens there is not a NATS server")
	}
	return info, nil
}

func enterAnonymously(socket net.Conn) (admitted bool, err error) {
	if _, err := io.WriteString(socket, `CONNECT {"verbose":false,"name":"backplane probe"}`+"\r\nPING\r\n"); err != nil {
		return false, err
	}
	for lines := handshakeLines(socket); ; {
		line, err := lines.ReadString('\n')
		switch line = strings.TrimSpace(line); {
		case err != nil:
			return false, err
		case line == "PONG":
			return true, nil
		case strings.HasPrefix(strings.ToLower(line), "-err '"+nats.AUTHORIZATION_ERR):
			return false, nil
		case strings.HasPrefix(line, "-ERR"):
			return false, fmt.Errorf("the server answered %.100q", line)
		}
	}
}
