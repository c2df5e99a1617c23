package network

import (
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/nats-io/nats-server/v2/server"
)

// A Server is a NATS server inside this process.
type Server struct {
	nats   *server.Server
	access Access
}

// Embed starts a server on a free port of 127.0.0.1, which admits only clients that know its fresh secret.
func Embed() (*Server, error) {
	secret := rand.Text()
	s, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT,
		Authorization: secret, AuthTimeout: handshakeTimeout.Seconds(),
		NoSigs: true, NoLog: true, NoSystemAccount: true,
	})
	if err != nil {
		return nil, fmt.Errorf("cannot start a NATS server: %w", err)
	}
	s.Start()
	if !s.ReadyForConnections(handshakeTimeout) {
		s.Shutdown()
		return nil, errors.New("cannot start a NATS server: it cannot listen on 127.0.0.1")
	}
	return &Server{s, Access{URL: fmt.Sprintf("nats://%s@%s", secret, s.Addr())}}, nil
}

// Access holds the secret, so it must not appear on a command line.
func (s *Server) Access() Access { return s.access }

// Close drops the clients and stops the server.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}
