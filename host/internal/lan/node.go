package lan

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/concurrent-c/backplane/host/internal/network"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// maxJobs bounds the runs that one node takes part in at a time.
const maxJobs = 64

// NodeConfig says what a node offers, and to whom.
type NodeConfig struct {
	Access network.Access
	Name   string    // for messages; the computer's name and the process's id if empty
	Native bool      // it runs programs of the unix board, which have all of this user's rights
	Log    io.Writer // gets news of the connection and of each job; may be nil

	besideRunner bool // it is in the runner's process, so a native program needs nobody to serve its files
}

// A Node offers this computer as a machine.
type Node struct {
	NodeConfig
	id      string
	release identity
	conn    *network.Conn

	ctx     context.Context // of its jobs
	stop    context.CancelFunc
	running sync.WaitGroup

	mu   sync.Mutex // guards jobs, and the start of one
	jobs map[invitation]bool

	logMu sync.Mutex // guards Log
}

// StartNode returns once runners can find the node. The caller must Close it.
func StartNode(ctx context.Context, c NodeConfig) (_ *Node, err error) {
	computer, _ := os.Hostname()
	c.Name = printableName(cmp.Or(c.Name, fmt.Sprintf("%s/%d", computer, os.Getpid())))
	n := &Node{NodeConfig: c, id: rand.Text(), jobs: map[invitation]bool{}}
	if n.release, err = ownIdentity(); err != nil {
		return nil, err
	}
	kinds := "emulated programs"
	switch _, err := tools.QEMU.Path(); {
	case err != nil && !n.Native:
		return nil, err
	case err != nil:
		kinds = fmt.Sprintf("native programs only (%v)", err)
	case n.Native:
		kinds = "emulated and native programs"
	}
	if n.conn, err = connect(ctx, c.Access); err != nil {
		return nil, err
	}
	n.ctx, n.stop = context.WithCancel(context.Background())
	_, offerErr := n.conn.Subscribe(nodesSubject, n.makeOffer)
	_, inviteErr := n.conn.Subscribe(nodePrefix+n.id, func(m *nats.Msg) {
		var refusal string
		if err := n.takeInvitation(m.Data); err != nil {
			refusal = err.Error()
		}
		m.Respond([]byte(refusal))
	})
	if err := cmp.Or(offerErr, inviteErr, n.conn.Flush(), n.conn.LastError()); err != nil {
		n.Close()
		return nil, err
	}
	n.logf("node %s is ready, for %s", n.Name, kinds)
	return n, nil
}

func printableName(name string) string { return fmt.Sprintf("%.*s", maxName, snapshot.Printable(name)) }

// Serve waits until ctx is done, or the connection has ended for good.
func (n *Node) Serve(ctx context.Context) error {
	check := time.NewTicker(time.Second)
	defer check.Stop()
	for connected := true; ; {
		select {
		case <-check.C:
			if now := n.conn.IsConnected(); now && !connected {
				n.logf("the connection to NATS is back")
				connected = true
			} else if !now && connected {
				n.logf("the connection to NATS is lost; trying to reconnect")
				connected = false
			}
		case <-ctx.Done():
			return nil
		case <-n.conn.Done():
			return n.conn.Err()
		}
	}
}

// Close ends the node's jobs, whose runners are told.
func (n *Node) Close() {
	n.mu.Lock()
	n.stop()
	n.mu.Unlock()
	n.running.Wait()
	n.conn.Close()
}

// logf takes and releases logMu. Its arguments may come from a runner.
func (n *Node) logf(format string, args ...any) {
	n.logMu.Lock()
	defer n.logMu.Unlock()
	if n.Log != nil {
		fmt.Fprintf(n.Log, "backplane: %.500s\n", snapshot.Printable(fmt.Sprintf(format, args...)))
	}
}

func (n *Node) makeOffer(m *nats.Msg) {
	_, noQEMU := tools.QEMU.Path()
	n.mu.Lock()
	body, _ := json.Marshal(offer{ID: n.id, Name: n.Name, Release: n.release, Emulated: noQEMU == nil, Native: n.Native, Jobs: len(n.jobs)})
	n.mu.Unlock()
	m.Respond(body)
}

func (n *Node) takeInvitation(body []byte) error {
	var i invitation
	n.mu.Lock()
	defer n.mu.Unlock()
	switch err := json.Unmarshal(body, &i); {
	case err != nil || i.Machines < 1 || i.Machines > abi.MaxMachines || i.Machine < 0 || i.Machine >= i.Machines:
		return errors.New("the invitation is damaged")
	case !n.release.matches(i.Release):
		return fmt.Errorf("it is of another release, %v", n.release)
	case i.Native && !n.Native:
		return errors.New("it takes no native programs")
	case n.jobs[i]: // the answer was lost
		return nil
	case len(n.jobs) == maxJobs:
		return fmt.Errorf("it is in %d runs already", maxJobs)
	case n.ctx.Err() != nil:
		return errNodeStopped
	}
	j, err := newJob(n, i)
	if err != nil {
		return err
	}
	n.jobs[i] = true
	n.running.Go(func() {
		outcome := j.run(n.ctx)
		n.mu.Lock()
		delete(n.jobs, i)
		n.mu.Unlock()
		n.logf("run %.8s has ended: %s", i.Run, outcome)
	})
	return nil
}
