package network

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math/rand/v2"
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	// never is the period of a clock that a test advances itself, or that it must pass without.
	never = time.Hour
	// fast is for tests that need timeouts. They ignore Lost, which a slow machine may then report.
	fast = 5 * time.Millisecond
	// hung only turns a hang into a failure.
	hung = 30 * time.Second
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func deadline(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), hung)
	t.Cleanup(cancel)
	return ctx
}

func next[T any](t testing.TB, c <-chan T) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(hung):
		t.Fatal("nothing arrived")
		panic("unreachable")
	}
}

func eventually(t testing.TB, condition func() bool) {
	t.Helper()
	for start := time.Now(); !condition(); time.Sleep(time.Millisecond) {
		if time.Since(start) > hung {
			t.Fatal("the condition never held")
		}
	}
}

func embed(t testing.TB) Access {
	s, err := Embed()
	check(t, err)
	t.Cleanup(s.Close)
	return s.Access()
}

// serve starts a server on loopback, on a free port unless o names one.
func serve(t testing.TB, o *server.Options) *server.Server {
	t.Helper()
	o.Host, o.Port = cmp.Or(o.Host, "127.0.0.1"), cmp.Or(o.Port, server.RANDOM_PORT)
	o.NoSigs, o.NoLog, o.AuthTimeout, o.TLSTimeout = true, true, hung.Seconds(), hung.Seconds()
	s, err := server.NewServer(o)
	check(t, err)
	t.Cleanup(s.Shutdown)
	if s.Start(); !s.ReadyForConnections(hung) {
		t.Fatal("the server did not start")
	}
	return s
}

func portOf(s *server.Server) int { return s.Addr().(*net.TCPAddr).Port }

func dial(t testing.TB, a Access, tick time.Duration) *Conn {
	t.Helper()
	c, err := Connect(deadline(t), a)
	check(t, err)
	t.Cleanup(c.Close)
	c.tick = tick
	return c
}

func join(t testing.TB, c *Conn, self, members int, receive Receiver) *Mesh {
	t.Helper()
	m, err := Join(c, "test", self, members, receive)
	check(t, err)
	t.Cleanup(m.Close)
	return m
}

func takeAll(int, []byte) bool { return true }

func into(records chan<- string) Receiver {
	return func(_ int, record []byte) bool {
		records <- string(record)
		return true
	}
}

// noise is what the tests' records are cut from.
var noise = func() []byte {
	b := make([]byte, 1<<20)
	rand.NewChaCha8([32]byte{}).Read(b)
	return b
}()

// numbered returns the nth record of a stream whose records have 4 to limit+3 bytes.
func numbered(n, limit int) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, uint32(n)), noise[n%1000:][:n*7919%limit]...)
}

// expectNumbered returns a Receiver that checks each member's stream, and counts its records.
func expectNumbered(t testing.TB, counts []int, limit int) Receiver {
	return func(from int, record []byte) bool {
		if !bytes.Equal(record, numbered(counts[from], limit)) {
			t.Errorf("record %d of member %d is wrong", counts[from], from)
		}
		counts[from]++
		return true
	}
}
