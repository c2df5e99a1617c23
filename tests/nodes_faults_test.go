package tests

import (
	"bufio"
	"io"
	"net"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"golang.org/x/sys/unix"
)

// outage is how long a fault lasts that a run must survive. A machine may be silent for seven seconds.
const outage = 2 * time.Second

// A trial is a run on which a fault is inflicted.
type trial struct {
	*testing.T
	board string
	*site
	runner *exec.Cmd
	in     io.Closer
	out    *bufio.Reader
	reader io.Closer // of out
	guests []int     // the pidfds of machines 0 and 1

	turn    *sync.Mutex // trials wait all at once, but only one at a time starts processes
	hasTurn bool
}

func (r *trial) takeTurn() {
	r.turn.Lock()
	r.hasTurn = true
}

func (r *trial) endTurn() {
	if r.hasTurn {
		r.hasTurn = false
		r.turn.Unlock()
	}
}

// begin returns when an errand is under way, and ends the trial's turn.
func (r *trial) begin(s *site, errand string) {
	r.site, r.runner = s, s.errand(r.board, errand)
	r.in, r.out, r.reader = talk(r.T, r.runner)
	if line, _ := r.out.ReadString('\n'); line != "up\n" {
		r.Fatalf("the run began with %q, and then: %+v", line, ended(r.T, r.runner, r.out))
	}
	if r.guests = append(s.a.guests(), s.b.guests()...); len(r.guests) != 2 {
		r.Fatalf("the nodes have %d processes", len(r.guests))
	}
	r.endTurn()
}

// survives lets the errand "stream" end. That fails if a call is lost, doubled or out of order.
func (r *trial) survives() {
	r.Helper()
	r.in.Close()
	ended(r.T, r.runner, r.out).expect(0, "done\n")
}

func (r *trial) fails(pattern string) {
	r.Helper()
	ended(r.T, r.runner, r.out).expect(122, "", `\Abackplane: `+pattern+`\n\z`)
}

// leavesNothing checks that both guests end, and that the nodes that are still alive have tidied up.
func (r *trial) leavesNothing(alive ...*nodeProcess) {
	r.Helper()
	for _, guest := range r.guests {
		awaitDeath(r.T, guest)
	}
	for _, n := range alive {
		n.awaitIdle(1)
	}
}

// recovers is leavesNothing for nodes that are both alive, and must then serve another run.
func (r *trial) recovers() {
	r.Helper()
	r.leavesNothing(r.a, r.b)
	r.takeTurn()
	finish(r.T, r.errand("unix", "count")).expect(0, "done\n")
}

const bIsSilent = `machine 1 \(node b\) has died or is cut off: it has stopped answering( machine 0 \(node a\))?`

// faults has those first that take longest.
var faults = []struct {
	name, boards string
	inflict      func(*trial)
}{
	{"a node is killed", "virt unix", func(r *trial) {
		r.begin(plainSite(r.T), "linger")
		r.b.Process.Kill()
		r.fails(bIsSilent)
		r.leavesNothing(r.a)
	}},
	{"a partition stays", "virt", func(r *trial) {
		s, subnet := siteOnSubnet(r.T)
		r.begin(s, "stream")
		subnet.cutOff.Store(hostOfB)
		r.fails(bIsSilent)
		r.leavesNothing(r.a, r.b)
		r.b.awaitLog("has ended: the runner has stopped answering\n", 1)
		r.b.awaitLog("the connection to NATS is lost", 1)
		subnet.cutOff.Store(0)
		r.b.awaitLog("the connection to NATS is back", 1)
		r.recovers()
	}},
	{"only two machines are cut off from each other", "unix", func(r *trial) {
		nats := startNATS(r.T, withPassword(server.Options{}))
		relay := startRelay(r.T, nil, nats)
		r.begin(newSite(r.T, joinURL(nats.Addr()), joinURL(nats.Addr()), joinURL(relay.Addr())), "linger")
		relay.muted.Store(new(".0"))
		r.fails(`machine [01] \(node [ab]\) has died or is cut off: it has stopped answering machine [01] \(node [ab]\)`)
		relay.muted.Store(nil)
		r.recovers()
	}},
	{"the server stays down", "unix", func(r *trial) {
		nats := startNATS(r.T, withPassword(server.Options{Host: ownLoopback}))
		r.begin(siteAt(r.T, nats), "linger")
		nats.Shutdown()
		r.fails(`this computer is cut off from machine 0 \(node a\), machine 1 \(node b\): the NATS server cannot be reached`)
		r.leavesNothing(r.a, r.b)
	}},
	{"the runner is killed", "virt unix", func(r *trial) {
		r.begin(plainSite(r.T), "linger")
		r.runner.Process.Kill()
		ended(r.T, r.runner, r.out).expect(-1, "")
		r.recovers()
	}},
	{"the reader stalls and the runner is interrupted", "virt unix", func(r *trial) {
		r.begin(plainSite(r.T), "flood")
		time.Sleep(outage) // for the output to back up
		r.runner.Process.Signal(syscall.SIGINT)
		ended(r.T, r.runner, strings.NewReader("")).expect(130, "")
		r.recovers()
	}},
	{"a partition heals", "unix", func(r *trial) {
		s, subnet := siteOnSubnet(r.T)
		r.begin(s, "stream")
		subnet.cutOff.Store(hostOfB)
		subnet.awaitDrops(1)
		time.Sleep(outage)
		subnet.cutOff.Store(0)
		r.survives()
	}},
	{"packets are lost", "virt", func(r *trial) {
		s, subnet := siteOnSubnet(r.T)
		r.begin(s, "stream")
		subnet.lossy.Store(true)
		subnet.awaitDrops(20)
		r.survives()
	}},
	{"a node is stopped for a while", "virt", func(r *trial) {
		r.begin(plainSite(r.T), "stream")
		r.b.Process.Signal(syscall.SIGSTOP)
		time.Sleep(outage)
		r.b.Process.Signal(syscall.SIGCONT)
		r.survives()
	}},
	{"the server restarts", "virt", func(r *trial) {
		nats := startNATS(r.T, withPassword(server.Options{Host: ownLoopback}))
		port := nats.Addr().(*net.TCPAddr).Port
		r.begin(siteAt(r.T, nats), "stream")
		nats.Shutdown()
		time.Sleep(outage / 4)
		startNATS(r.T, withPassword(server.Options{Host: ownLoopback, Port: port}))
		r.survives()
	}},
	{"a server of a cluster dies", "unix", func(r *trial) {
		cluster := startCluster(r.T)
		r.begin(newSite(r.T, joinURL(cluster[0].Addr()), joinURL(cluster[1].Addr()), joinURL(cluster[2].Addr())), "stream")
		cluster[2].Shutdown()
		r.survives()
	}},
	{"connections drop", "virt unix", func(r *trial) {
		relay := startRelay(r.T, nil, startNATS(r.T, withPassword(server.Options{})))
		url := joinURL(relay.Addr())
		r.begin(newSite(r.T, url, url, url), "stream")
		for range 6 {
			select {
			case relay.hangUp <- struct{}{}:
			case <-time.After(hang):
				r.Fatal("no calls are made")
			}
		}
		r.survives()
	}},
	{"a guest is killed", "virt unix", func(r *trial) {
		r.begin(plainSite(r.T), "linger")
		failOn(r.T, unix.PidfdSendSignal(r.guests[1], unix.SIGKILL, nil, 0))
		r.fails(`machine 1 \(node b\): (QEMU ended|its process has died).*killed.*`)
		r.recovers()
	}},
	{"a node is told to end", "unix", func(r *trial) {
		r.begin(plainSite(r.T), "linger")
		r.b.Process.Signal(syscall.SIGTERM)
		r.fails(`(machine 1 \(node b\): its node has been stopped|` + bIsSilent + ")") // it tries for only a second to say so
		r.leavesNothing(r.a, r.b)
		r.b.awaitLog("has ended: this node is stopping\n", 1)
	}},
	{"the reader closes", "unix", func(r *trial) {
		r.begin(plainSite(r.T), "flood")
		r.reader.Close()
		ended(r.T, r.runner, strings.NewReader("")).expect(141, "")
		r.recovers()
	}},
}

// ownLoopback is an address that no other test uses, so none takes a port there while its server is down.
const ownLoopback = "127.0.0.16"

func startCluster(t *testing.T) (cluster []*server.Server) {
	var routes []string
	for range 3 {
		o := withPassword(server.Options{Host: ownLoopback, Cluster: server.ClusterOpts{Name: "test", Host: ownLoopback, Port: server.RANDOM_PORT, PoolSize: -1}})
		if len(routes) != 0 {
			o.Routes = server.RoutesFromStr(strings.Join(routes, ","))
		}
		s := startNATS(t, o)
		cluster, routes = append(cluster, s), append(routes, "nats://"+s.ClusterAddr().String())
	}
	for _, s := range cluster {
		waitUntil(t, func() bool { return s.NumRemotes() == 2 }, func() string { return "the cluster has not formed" })
	}
	return cluster
}

// Most of these only wait, so they all run at once, whatever -parallel says.
func TestFaultsOfNodesAndTheNetwork(t *testing.T) {
	t.Parallel()
	var turn sync.Mutex
	var trials sync.WaitGroup
	for _, fault := range faults {
		for _, board := range words(fault.boards) {
			r := &trial{board: board, turn: &turn}
			r.takeTurn()
			trials.Go(func() {
				defer r.endTurn()
				t.Run(fault.name+"/"+board, func(t *testing.T) {
					r.T = t
					fault.inflict(r)
				})
			})
		}
	}
	trials.Wait()
}
