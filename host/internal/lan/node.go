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

	"github.com/nats-io/nats.go"

	"github.com/concurrent-c/backplane/host/internal/network"
	"github.com/concurrent-c/backplane/internal/abi"
)

// maxJobs bounds the runs that one node takes part in at a time.
const maxJobs = 64

// NodeConfig says what a node offers, and to whom.
type NodeConfig struct {
	Access network.Access
	Name   string    // for messages; the computer's name and the process's id if empty
	Native bool      // it runs programs of the unix board, which have all of this user's rights
	Log    io.Writer // gets a line when it is ready, and for each job; may be nil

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

	mu   sync.Mutex // guards jobs, the start of one, and Log
	jobs map[invitation]bool
}

// StartNode returns once runners can find the node. The caller must Close it.
func StartNode(ctx context.Context, c NodeConfig) (_ *Node, err error) {
	computer, _ := os.Hostname()
	c.Name = cmp.Or(c.Name, fmt.Sprintf("%s/%d", computer, os.Getpid()))
	n := &Node{NodeConfig: c, id: rand.Text(), jobs: map[invitation]bool{}}
	if n.release, err = ownIdentity(); err != nil {
		return nil, err
	}
	if n.conn, err = network.Connect(ctx, c.Access); err != nil {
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
	n.logf("node %s is ready, for %s", n.Name, map[bool]string{false: "emulated programs", true: "emulated and native programs"}[n.Native])
	return n, nil
}

// Serve waits until ctx is done, or the connection has ended for good.
func (n *Node) Serve(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case <-n.conn.Done():
		return n.conn.Err()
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

func (n *Node) logf(format string, args ...any) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.Log != nil {
		fmt.Fprintf(n.Log, "backplane: "+format+"\n", args...)
	}
}

func (n *Node) makeOffer(m *nats.Msg) {
	n.mu.Lock()
	body, _ := json.Marshal(offer{ID: n.id, Name: n.Name, Release: n.release, Native: n.Native, Jobs: len(n.jobs)})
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
		n.logf("run %.8s: this is machine %d of %d", i.Run, i.Machine, i.Machines)
		outcome := j.run(n.ctx)
		n.logf("run %.8s: %s", i.Run, outcome)
		n.mu.Lock()
		defer n.mu.Unlock()
		delete(n.jobs, i)
	})
	return nil
}
