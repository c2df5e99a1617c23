package ending

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Remains are what one of several machines has to tell once it has stopped.
type Remains struct {
	Kind     Kind
	Code     int
	Err      string
	Snapshot *snapshot.Snapshot // nil if it has exited, or could take none
	Trace    []byte             // its part of the timeline, if it has kept one
	Memory   [][]byte           // the parts of it that the runner has asked for
}

// Remains leaves out of a snapshot, which may be nil, what no report shows.
func (e Ending) Remains(s *snapshot.Snapshot) *Remains {
	r := &Remains{Kind: e.Kind, Code: e.Code, Snapshot: s}
	if e.Err != nil {
		r.Err = e.Err.Error()
	}
	if s != nil {
		s.Regions, s.Locks = nil, nil
		for i := range s.Processes {
			s.Processes[i].Registers, s.Processes[i].Calls = nil, nil
		}
	}
	return r
}

// Ending is how the machine ended.
func (r *Remains) Ending() Ending {
	e := Ending{Kind: r.Kind, Code: r.Code}
	if r.Err != "" {
		e.Err = errors.New(snapshot.Printable(r.Err))
	}
	return e
}

// TellNode is how a native machine leaves its remains. It returns the exit status.
func (r *Remains) TellNode() int {
	if err := json.NewEncoder(os.NewFile(abi.LinkRemainsFD, "remains")).Encode(r); err != nil {
		fmt.Fprintln(os.Stderr, "backplane: the run cannot be reported on:", err)
	}
	return r.Ending().Status()
}
