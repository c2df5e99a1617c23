package lan

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/concurrent-c/backplane/host/internal/network"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

const (
	// The call for nodes is repeated, since NATS may drop it or an answer.
	callPeriod = 200 * time.Millisecond
	// Nodes have so many calls to answer. Counting them gives more time where this computer is slow.
	maxCalls = 8
	// Once there are enough nodes, the others get a moment, for they may be less busy.
	choiceTime = 20 * time.Millisecond
	// inviteTime is as long as a machine may be silent.
	inviteTime = 7 * time.Second
)

// nodeID matches what may follow nodePrefix.
var nodeID = regexp.MustCompile(`^[A-Za-z0-9]{1,64}$`)

// A search is for nodes that can run a program.
type search struct {
	release identity
	native  bool
	wanted  int
	own     bool // the nodes are this process's, so there are no others, and they will answer however slow it is

	fit   map[string]offer
	unfit map[string]string // why each cannot be used
}

// find returns the least busy nodes.
func (s search) find(ctx context.Context, conn *network.Conn) ([]offer, error) {
	s.fit, s.unfit = map[string]offer{}, map[string]string{}
	answers, inbox := make(chan *nats.Msg, 1024), conn.NewInbox()
	subscription, err := conn.ChanSubscribe(inbox, answers)
	if err != nil {
		return nil, err
	}
	defer subscription.Unsubscribe()
	var over <-chan time.Time
	again, calls := time.After(0), 0
	for searching, enough := true, false; searching; {
		select {
		case <-again:
			if searching = s.own || calls < maxCalls || len(answers) != 0 && calls < 2*maxCalls; searching {
				conn.PublishRequest(nodesSubject, inbox, nil)
				again, calls = time.After(callPeriod), calls+1
			}
		case m := <-answers:
			if s.consider(m.Data); !enough && len(s.fit) >= s.wanted {
				searching, enough, over = !s.own, true, time.After(choiceTime)
			}
		case <-over:
			searching = false
		case <-conn.Done():
			return nil, conn.Err()
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
	if len(s.fit) < s.wanted && !conn.IsConnected() {
		return nil, errors.New("the connection to NATS was lost during the search for nodes")
	} else if len(s.fit) < s.wanted {
		return nil, errors.Join(s.tooFew(), conn.LastError())
	}
	return slices.SortedFunc(maps.Values(s.fit), func(a, b offer) int {
		return cmp.Or(cmp.Compare(a.Jobs, b.Jobs), cmp.Compare(a.Name, b.Name))
	})[:s.wanted], nil
}

func (s search) consider(answer []byte) {
	var o offer
	if json.Unmarshal(answer, &o) != nil || !nodeID.MatchString(o.ID) {
		return
	}
	switch o.Name = printableName(o.Name); {
	case !s.release.matches(o.Release):
		s.unfit[o.ID] = snapshot.Printable(fmt.Sprintf("node %s is of another release, %v, and this is %v", o.Name, o.Release, s.release))
	case s.native && !o.Native:
		s.unfit[o.ID] = fmt.Sprintf("node %s takes no native programs: it was started without --allow-native", o.Name)
	case !s.native && !o.Emulated && !s.own: // one of our own says more when it fails to start
		s.unfit[o.ID] = fmt.Sprintf("node %s has no QEMU", o.Name)
	default:
		s.fit[o.ID] = o
	}
}

func (s search) tooFew() error {
	lines := []string{fmt.Sprintf("too few nodes: the run needs %d, one for each machine, and the server has %d that it can use", s.wanted, len(s.fit))}
	return errors.New(strings.Join(append(lines, slices.Sorted(maps.Values(s.unfit))...), "\n  "))
}

// invite returns once a node has joined the run.
func invite(ctx context.Context, conn *network.Conn, node offer, i invitation) error {
	ctx, cancel := context.WithTimeoutCause(ctx, inviteTime, fmt.Errorf("node %s does not answer", node.Name))
	defer cancel()
	body, _ := json.Marshal(i)
	for {
		attempt, cancel := context.WithTimeout(ctx, time.Second)
		answer, err := conn.RequestWithContext(attempt, nodePrefix+node.ID, body)
		switch {
		case err == nil && len(answer.Data) != 0:
			err = fmt.Errorf("node %s refuses the run: %.200s", node.Name, snapshot.Printable(string(answer.Data)))
		case err != nil && ctx.Err() != nil:
			err = context.Cause(ctx)
		case err != nil:
			<-attempt.Done()
			cancel()
			continue
		}
		cancel()
		return err
	}
}
