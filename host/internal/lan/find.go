package lan

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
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
	// Nodes have this long to answer. Once there are enough, the others get a moment, for they may be less busy.
	searchTime = 1500 * time.Millisecond
	choiceTime = 20 * time.Millisecond
	// inviteTime is as long as a machine may be silent.
	inviteTime = 7 * time.Second
)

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
	again, over := time.After(0), time.After(searchTime)
	if s.own {
		over = nil
	}
	for searching, enough := true, false; searching; {
		select {
		case <-again:
			conn.PublishRequest(nodesSubject, inbox, nil)
			again = time.After(callPeriod)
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
	if len(s.fit) < s.wanted {
		return nil, errors.Join(s.tooFew(), conn.LastError())
	}
	return slices.SortedFunc(maps.Values(s.fit), func(a, b offer) int {
		return cmp.Or(cmp.Compare(a.Jobs, b.Jobs), cmp.Compare(a.Name, b.Name))
	})[:s.wanted], nil
}

func (s search) consider(answer []byte) {
	var o offer
	if json.Unmarshal(answer, &o) != nil || o.ID == "" || strings.ContainsAny(o.ID, ". *>\t\r\n") {
		return
	}
	switch o.Name = fmt.Sprintf("%.80s", snapshot.Printable(o.Name)); {
	case !s.release.matches(o.Release):
		s.unfit[o.ID] = snapshot.Printable(fmt.Sprintf("node %s is of another release, %v, and this is %v", o.Name, o.Release, s.release))
	case s.native && !o.Native:
		s.unfit[o.ID] = fmt.Sprintf("node %s was not told to take native programs", o.Name)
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
	ctx, cancel := context.WithTimeout(ctx, inviteTime)
	defer cancel()
	body, _ := json.Marshal(i)
	for {
		attempt, cancel := context.WithTimeout(ctx, time.Second)
		answer, err := conn.RequestWithContext(attempt, nodePrefix+node.ID, body)
		switch {
		case err == nil && len(answer.Data) != 0:
			err = fmt.Errorf("node %s refuses the run: %.200s", node.Name, snapshot.Printable(string(answer.Data)))
		case err != nil && ctx.Err() != nil:
			err = fmt.Errorf("node %s does not answer", node.Name)
		case err != nil:
			<-attempt.Done()
			cancel()
			continue
		}
		cancel()
		return err
	}
}
