package tests

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

// This file has what the tests of `backplane node` and `run --join` are made of.

const natsPassword = "sesame"

// errandsBuilds give the executables of testdata/nodes/errands.cc, by board.
var errandsBuilds = map[string]func() (string, error){"virt": buildErrands("virt"), "unix": buildErrands("unix")}

func buildErrands(board string) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		path := filepath.Join(filepath.Dir(backplane), "errands-"+board)
		_, err := tools.Output(exec.Command(backplane, "cc", "--board", board, "-o", path, "testdata/nodes/errands.cc"))
		return path, err
	})
}

func errandsFor(t *testing.T, board string) string {
	path, err := errandsBuilds[board]()
	failOn(t, err)
	return path
}

func failOn(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// waitUntil polls. what describes a failure.
func waitUntil(t *testing.T, condition func() bool, what func() string) {
	t.Helper()
	for start := time.Now(); !condition(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > hang/2 {
			t.Fatal(what())
		}
	}
}

// withPassword makes a server refuse clients that lack natsPassword.
func withPassword(o server.Options) *server.Options {
	o.Username, o.Password = "user", natsPassword
	return &o
}

func joinURL(address net.Addr) string { return fmt.Sprintf("nats://user:%s@%s", natsPassword, address) }

// startNATS starts a server on loopback, on a free port unless o names one.
func startNATS(t *testing.T, o *server.Options) *server.Server {
	o.Host, o.Port = cmp.Or(o.Host, "127.0.0.1"), cmp.Or(o.Port, server.RANDOM_PORT)
	o.NoSigs, o.NoLog, o.AuthTimeout, o.TLSTimeout = true, true, hang.Seconds(), hang.Seconds()
	s, err := server.NewServer(o)
	failOn(t, err)
	t.Cleanup(s.Shutdown)
	if s.Start(); !s.ReadyForConnections(hang) {
		t.Fatal("the NATS server did not start")
	}
	return s
}

// A nodeProcess is a running `backplane node`, in an empty folder that is also its TMPDIR.
type nodeProcess struct {
	*exec.Cmd
	t   *testing.T
	log string // the file with its standard error
}

// newNode prepares a node, which may be changed before it is started.
func newNode(t *testing.T, name, flags string) *nodeProcess {
	n := &nodeProcess{command(t, t.TempDir(), words("node --name "+name+" "+flags)...), t, filepath.Join(t.TempDir(), "log")}
	n.Env = append(n.Environ(), "TMPDIR="+n.Dir)
	return n
}

func (n *nodeProcess) start() *nodeProcess {
	log, err := os.Create(n.log)
	failOn(n.t, err)
	defer log.Close()
	n.Stderr = log
	failOn(n.t, n.Start())
	n.t.Cleanup(func() { n.Wait() }) // the end of the test has killed it
	n.awaitLog(" is ready, for ", 1)
	return n
}

// awaitLog waits until the log holds a text so many times.
func (n *nodeProcess) awaitLog(text string, times int) {
	n.t.Helper()
	waitUntil(n.t, func() bool { return strings.Count(read(n.t, n.log), text) >= times },
		func() string { return fmt.Sprintf("a node's log lacks %q:\n%s", text, read(n.t, n.log)) })
}

// guests returns a pidfd for each QEMU or native program that the node runs.
func (n *nodeProcess) guests() (pidfds []int) {
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, stat := range stats {
		text, _ := os.ReadFile(stat)
		if rest := words(string(text[strings.LastIndex(string(text), ")")+1:])); len(rest) > 1 && rest[1] == strconv.Itoa(n.Process.Pid) {
			pid, _ := strconv.Atoi(words(string(text))[0])
			pidfd, err := unix.PidfdOpen(pid, 0)
			failOn(n.t, err)
			n.t.Cleanup(func() { unix.Close(pidfd) })
			pidfds = append(pidfds, pidfd)
		}
	}
	return pidfds
}

// awaitIdle checks that nothing is left of the node's runs, once so many have ended.
func (n *nodeProcess) awaitIdle(runs int) {
	n.t.Helper()
	n.awaitLog(" has ended: ", runs)
	if left, _ := os.ReadDir(n.Dir); len(left) != 0 || len(n.guests()) != 0 {
		n.t.Errorf("a node is left with %d processes, and the files %v", len(n.guests()), left)
	}
}

// A site has two nodes. Since idle nodes are taken by name, a is machine 0 and b is machine 1.
type site struct {
	t    *testing.T
	join string // the runner's flags
	a, b *nodeProcess
}

// newSite takes the values of --join for the runner, a and b.
func newSite(t *testing.T, runner, a, b string) *site {
	return &site{t, "--join " + runner, newNode(t, "a", "--allow-native --join "+a).start(), newNode(t, "b", "--allow-native --join "+b).start()}
}

func siteAt(t *testing.T, s *server.Server) *site {
	url := joinURL(s.Addr())
	return newSite(t, url, url, url)
}

func plainSite(t *testing.T) *site { return siteAt(t, startNATS(t, withPassword(server.Options{}))) }

// errand prepares a run of errands.cc on two machines.
func (s *site) errand(board, errand string, flags ...string) *exec.Cmd {
	args := append(words("run --machines 2 --sbcs 1 --stack 16M "+s.join), flags...)
	return command(s.t, s.t.TempDir(), append(args, errandsFor(s.t, board), "--", errand)...)
}

// A relay passes connections on to a NATS server, and can lose what its clients publish.
type relay struct {
	net.Listener
	hangUp chan struct{}          // takes a value when it drops a connection, and a message with data
	muted  atomic.Pointer[string] // messages whose subject ends with this are dropped
}

// startRelay listens on loopback if listener is nil.
func startRelay(t *testing.T, listener net.Listener, to *server.Server) *relay {
	if listener == nil {
		var err error
		listener, err = net.Listen("tcp", "127.0.0.1:0")
		failOn(t, err)
	}
	t.Cleanup(func() { listener.Close() })
	r, address := &relay{Listener: listener, hangUp: make(chan struct{})}, to.Addr().String()
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go r.pass(client, address)
		}
	}()
	return r
}

func (r *relay) pass(client net.Conn, address string) {
	const heartbeatSize = 27
	defer client.Close()
	upstream, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer upstream.Close()
	go func() {
		defer client.Close()
		io.Copy(client, upstream)
	}()
	for in := bufio.NewReader(client); ; {
		line, err := in.ReadString('\n')
		if err != nil {
			return
		}
		var payload []byte
		if fields := words(line); len(fields) > 2 && fields[0] == "PUB" {
			size, _ := strconv.Atoi(fields[len(fields)-1])
			payload = make([]byte, size+len("\r\n"))
			if _, err := io.ReadFull(in, payload); err != nil {
				return
			}
			if suffix := r.muted.Load(); suffix != nil && strings.HasSuffix(fields[1], *suffix) {
				continue
			}
			if size > heartbeatSize {
				select {
				case <-r.hangUp:
					return
				default:
				}
			}
		}
		upstream.Write(append([]byte(line), payload...))
	}
}
