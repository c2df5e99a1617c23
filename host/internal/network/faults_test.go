package network

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// exchange sends records both ways, and calls fault when a third of them have been sent.
func exchange(t *testing.T, conns [2]*Conn, records, limit int, fault func()) {
	var meshes [2]*Mesh
	counts := make([]int, 2)
	for id, c := range conns {
		meshes[id] = join(t, c, id, 2, expectNumbered(t, counts, limit))
	}
	ctx := deadline(t)
	for n := range records {
		if n == records/3 {
			fault()
		}
		for id, m := range meshes {
			check(t, m.Send(ctx, 1-id, numbered(n, limit)))
		}
	}
	for id, m := range meshes {
		check(t, m.Flush(ctx, 1-id))
	}
	meshes[0].Close()
	meshes[1].Close()
	if !slices.Equal(counts, []int{records, records}) {
		t.Errorf("of %d records each, %v arrived", records, counts)
	}
}

// A movable is a dialer that leads to whichever server was last stored in it.
type movable struct{ atomic.Pointer[server.Server] }

func (m *movable) dial(ctx context.Context, network, _ string) (net.Conn, error) {
	address := m.Load().Addr()
	if address == nil {
		return nil, errors.New("connection refused")
	}
	return onlyLoopback(ctx, network, address.String())
}

func dialThrough(t *testing.T, url string, dial dialFunc) *Conn {
	c, err := connect(deadline(t), Access{URL: url}, dial)
	check(t, err)
	t.Cleanup(c.Close)
	c.tick = fast
	return c
}

func TestARestartWithASmallerMaxPayload(t *testing.T) {
	t.Parallel()
	var current movable
	current.Store(serve(t, &server.Options{Authorization: "sesame"}))
	conns := [2]*Conn{dialThrough(t, "sesame@host", current.dial), dialThrough(t, "sesame@host", current.dial)}
	conns[0].tick, conns[1].tick = never, never // the reconnects alone must retransmit
	exchange(t, conns, 30, 30_000, func() {
		old := current.Load()
		current.Store(serve(t, &server.Options{Authorization: "sesame", MaxPayload: 300}))
		old.Shutdown()
	})
}

func TestARestartOnTheSamePort(t *testing.T) {
	t.Parallel()
	// No other test uses this loopback address, so none can take the port while it is free.
	const host = "127.0.0.15"
	s := serve(t, &server.Options{Authorization: "sesame", Host: host})
	port := portOf(s)
	a := Access{URL: fmt.Sprintf("sesame@%s:%d", host, port)}
	exchange(t, [2]*Conn{dial(t, a, fast), dial(t, a, fast)}, 90, 50_000, func() {
		s.Shutdown()
		serve(t, &server.Options{Authorization: "sesame", Host: host, Port: port})
	})
}

func TestMaxPayloadShrinksWhileConnected(t *testing.T) {
	t.Parallel()
	a := Access{URL: serve(t, &server.Options{MaxPayload: 100}).ClientURL()}
	conns := [2]*Conn{dial(t, a, never), dial(t, a, never)}
	exchange(t, conns, 30, 2000, func() { conns[0].frameLimit.Store(maxFrame) })

	_, err := Connect(deadline(t), Access{URL: serve(t, &server.Options{MaxPayload: headerSize}).ClientURL()})
	expectError(t, err, "max_payload of 27 bytes is too small")
}

func TestConnectionsThatKeepDropping(t *testing.T) {
	t.Parallel()
	a := embed(t)
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		socket, err := onlyLoopback(ctx, network, address)
		return &shortLived{socket, 1_000_000}, err
	}
	conns := [2]*Conn{dialThrough(t, a.URL, dial), dialThrough(t, a.URL, dial)}
	if exchange(t, conns, 90, 50_000, func() {}); conns[0].Stats().Reconnects == 0 {
		t.Error("no connection dropped")
	}
}

// A shortLived socket breaks in the middle of a write.
type shortLived struct {
	net.Conn
	left int
}

func (s *shortLived) Write(b []byte) (int, error) {
	n, err := s.Conn.Write(b[:min(len(b), s.left)])
	if s.left -= n; n < len(b) {
		err = errors.New("broken")
	}
	return n, err
}

func TestSlowConsumerDrops(t *testing.T) {
	t.Parallel()
	const records, limit = 200, 1000
	a, counts, proceed := embed(t), make([]int, 2), make(chan bool)
	release := sync.OnceFunc(func() { close(proceed) })
	defer release()
	expect := expectNumbered(t, counts, limit)
	sender := join(t, dial(t, a, fast), 0, 2, takeAll)
	receiver := join(t, dial(t, a, fast), 1, 2, func(from int, record []byte) bool {
		<-proceed
		return expect(from, record)
	})
	check(t, receiver.sub.SetPendingLimits(8, -1))
	for n := range records {
		check(t, sender.Send(t.Context(), 1, numbered(n, limit)))
	}
	eventually(t, func() bool { return must(receiver.sub.Dropped()) > 0 })
	release()
	check(t, sender.Flush(deadline(t), 1))
	if receiver.Close(); counts[0] != records {
		t.Errorf("%d of %d records arrived", counts[0], records)
	}
}

// member starts a server that joins the cluster of the others, and waits until they route to it.
func member(t *testing.T, o *server.Options, others ...*server.Server) *server.Server {
	o.Cluster = server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: server.RANDOM_PORT, PoolSize: -1}
	o.NoSystemAccount = true
	for _, other := range others {
		o.Routes = append(o.Routes, server.RoutesFromStr("nats://"+other.ClusterAddr().String())...)
	}
	s := serve(t, o)
	eventually(t, func() bool {
		return !slices.ContainsFunc(append(others, s), func(s *server.Server) bool { return s.NumRemotes() < len(others) })
	})
	return s
}

func TestAClusterLosesAMember(t *testing.T) {
	t.Parallel()
	var servers []*server.Server
	for range 3 {
		servers = append(servers, member(t, &server.Options{Authorization: "sesame"}, servers...))
	}
	var conns [2]*Conn
	for i := range conns {
		conns[i] = dial(t, Access{URL: "sesame@" + servers[i].Addr().String()}, fast)
	}
	eventually(t, func() bool { return len(conns[0].DiscoveredServers()) == 2 })
	if exchange(t, conns, 150, 50_000, servers[0].Shutdown); conns[0].Stats().Reconnects == 0 {
		t.Error("there was no fail-over")
	}
}

func expectOpen(t *testing.T, err error) {
	t.Helper()
	if !errors.Is(err, ErrOpen) {
		t.Errorf("got %v, want ErrOpen", err)
	}
}

// elsewhere is an address reserved for documentation. The tests' dialers never send to it.
var elsewhere = &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 4222}

type remoteSocket struct{ net.Conn }

func (remoteSocket) RemoteAddr() net.Addr { return elsewhere }

// disguise returns a dialer for which s is at the address elsewhere.
func disguise(s *server.Server) dialFunc {
	actual := s.Addr().String()
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		if address != elsewhere.String() {
			return onlyLoopback(ctx, network, address)
		}
		socket, err := onlyLoopback(ctx, network, actual)
		return remoteSocket{socket}, err
	}
}

func TestAnOpenServerOnLoopbackIsRefusedThroughAProxy(t *testing.T) {
	t.Parallel()
	_, err := connect(deadline(t), Access{URL: elsewhere.String()}, disguise(serve(t, &server.Options{})))
	expectOpen(t, err)
}

func TestAServerThatComesBackOpenEndsTheConnection(t *testing.T) {
	t.Parallel()
	var current movable
	current.Store(serve(t, exposed(&server.Options{Authorization: "sesame"})))
	c := dialThrough(t, "sesame@host", current.dial)
	m := join(t, c, 0, 2, takeAll)
	m.Watch(1)
	current.Swap(serve(t, exposed(&server.Options{}))).Shutdown()
	next(t, c.Done())
	expectOpen(t, c.Err())
	eventually(t, func() bool { return errors.Is(m.Send(t.Context(), 1, nil), ErrOpen) && c.Status() == nats.CLOSED })
	next(t, m.Lost())
}

func TestAnOpenClusterMustBeWhollyOnLoopback(t *testing.T) {
	t.Parallel()
	first := member(t, &server.Options{})
	second := member(t, &server.Options{}, first)
	c := dialThrough(t, first.ClientURL(), onlyLoopback)
	member(t, &server.Options{ClientAdvertise: elsewhere.String()}, first, second)
	next(t, c.Done())
	expectOpen(t, c.Err())
	_, err := connect(deadline(t), Access{URL: first.ClientURL()}, onlyLoopback)
	expectOpen(t, err)
}

func TestOneOpenServerOpensItsCluster(t *testing.T) {
	t.Parallel()
	closed := member(t, &server.Options{Authorization: "sesame"})
	open := member(t, &server.Options{ClientAdvertise: elsewhere.String()}, closed)
	c, err := connect(deadline(t), Access{URL: "sesame@" + closed.Addr().String()}, disguise(open))
	if err == nil { // the first server had not yet heard the second's address
		next(t, c.Done())
		err = c.Err()
	}
	expectOpen(t, err)
}
