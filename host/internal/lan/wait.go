package lan

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// An event is news of one machine.
type event struct {
	from    int
	tag     tag
	notice  endNotice       // for tagEnded
	remains *ending.Remains // for tagDone
	peer    int             // for tagLost
	err     error           // in the place of all that, if what it has sent is damaged
}

// A node is heard at most once for each kind of event, so the receiver never waits to pass one on.
const eventsPerMember = 5

// receive is the mesh's Receiver.
func (r *Run) receive(from int, record []byte) (taken bool) {
	if from >= len(r.members) {
		return true
	}
	m := r.members[from]
	t, body := split(record)
	e := event{from: from, tag: t}
	switch t {
	case tagStdout, tagStderr:
		return r.takeOutput(t, body)
	case tagWantInput:
		offerTo(r.readers, from)
	case tagRequest:
		e.err = decodeTo(r.requests[from], body)
	case tagRemains:
		e.err = appendPart(&m.parts, body)
	case tagBooted:
	case tagEnded:
		e.err = json.Unmarshal(body, &e.notice)
	case tagDone:
		e.remains, e.err = decodeRemains(m.parts, from)
		m.parts = nil
	case tagLost:
		if len(body) != 1 || int(body[0]) >= len(r.members) {
			e.err = errors.New("it names no machine")
		} else {
			e.peer = int(body[0])
		}
	default:
		e.err = fmt.Errorf("a record has the tag %d", t)
	}
	if e.err != nil {
		e.tag = 0
	}
	if slices.Contains([]tag{0, tagBooted, tagEnded, tagDone, tagLost}, e.tag) && !m.told[e.tag] {
		m.told[e.tag] = true
		r.events <- e
	}
	return true
}

// decodeRemains refuses a snapshot that speaks for another machine, or is larger than a machine's tables.
func decodeRemains(text []byte, from int) (*ending.Remains, error) {
	remains := new(ending.Remains)
	if err := json.Unmarshal(text, remains); err != nil || remains.Snapshot == nil {
		return remains, err
	}
	s := remains.Snapshot
	if max(len(s.Processes), len(s.Proxies)) > abi.MaxTasks || len(s.SBCs) > abi.MaxSBCs {
		return nil, errors.New("its snapshot is too large")
	}
	for _, p := range s.Processes {
		if number, _ := p.PID.Machine(); number != from {
			return nil, errors.New("its snapshot has another machine's process")
		}
	}
	return remains, nil
}

// next takes in one piece of news, and reports whether it is a reason to end the run.
func (r *Run) next(ctx context.Context) (_ machine.Ending, over bool) {
	select {
	case e := <-r.events:
		return r.note(e)
	case number := <-r.mesh.Lost():
		if r.members[number].gone {
			return machine.Ending{}, false
		} else if !r.conn.IsConnected() {
			return r.loseAll(errors.New("the NATS server cannot be reached")), true
		}
		r.members[number].gone = true
		return machine.FailedBy(fmt.Errorf("%s has died or is cut off: it has stopped answering", r.name(number))), true
	case <-r.conn.Done():
		return r.loseAll(r.conn.Err()), true
	case err := <-r.outputFailed:
		return machine.FailedBy(err), true
	case <-ctx.Done():
		return machine.CutShort(ctx), true
	}
}

// loseAll is the ending of a run whose own connection has failed.
func (r *Run) loseAll(reason error) machine.Ending {
	var names []string
	for number, m := range r.members {
		m.gone, names = true, append(names, r.name(number))
	}
	return machine.Ending{Kind: machine.Failed, Err: fmt.Errorf("this computer is cut off from %s: %w", strings.Join(names, ", "), reason)}
}

func (r *Run) note(e event) (_ machine.Ending, over bool) {
	switch m := r.members[e.from]; {
	case e.err != nil:
		m.gone = true
		return machine.FailedBy(fmt.Errorf("%s has sent something damaged: %w", r.name(e.from), e.err)), true
	case e.tag == tagBooted:
		m.booted = true
	case e.tag == tagDone:
		m.gone, m.remains = true, e.remains
		if !m.ended && !r.stopped {
			return machine.FailedBy(fmt.Errorf("%s has left the run: it could not hear from this computer", r.name(e.from))), true
		}
	case e.tag == tagLost:
		return machine.FailedBy(fmt.Errorf("%s has died or is cut off: it has stopped answering %s", r.name(e.peer), r.name(e.from))), true
	case e.tag == tagEnded:
		m.ended, r.ended, r.ranHandlers = true, e.from, e.notice.RanHandlers
		return r.endingOf(e.from, &e.notice.Remains), true
	}
	return machine.Ending{}, false
}

// endingOf makes one machine's ending the run's.
func (r *Run) endingOf(number int, remains *ending.Remains) machine.Ending {
	switch e := remains.Ending(); e.Kind {
	case machine.Exited:
		return machine.Ending{Kind: e.Kind, Code: int(uint8(e.Code))}
	case machine.Deadlocked, machine.Faulted, machine.Panicked:
		return machine.Ending{Kind: e.Kind}
	case machine.NotStarted:
		return machine.Ending{Kind: e.Kind, Err: fmt.Errorf("%s cannot start: %.1000v", r.name(number), e)}
	default:
		return machine.Ending{Kind: machine.Failed, Err: fmt.Errorf("%s: %.1000v", r.name(number), e)}
	}
}

// Wait waits until the program ends, its time is up or ctx is done. It then stops
// every machine, and delivers the rest of the output.
func (r *Run) Wait(ctx context.Context) machine.Ending {
	limited, cancel := machine.WithTimeout(ctx, r.timeout)
	defer cancel()
	var e machine.Ending
	if r.early != nil {
		e = *r.early
	}
	for over := r.early != nil; !over; {
		e, over = r.next(limited)
	}
	if e.Kind == machine.Exited && r.ranHandlers {
		e = r.exitAll(limited, e)
	}

	// The time limit is the program's: once that has ended within it, the reader may take as long as it likes.
	patience := ctx
	if e.Kind == machine.TimedOut || e.Kind == machine.Failed {
		patience = expired
	}
	defer context.AfterFunc(patience, r.hurry)()
	stopping, giveUp := context.WithCancel(r.ctx)
	defer giveUp()
	defer context.AfterFunc(patience, func() { time.AfterFunc(stopTime, giveUp) })()
	switch e.Kind {
	case machine.Failed, machine.NotStarted:
		r.stopAfterFailure(stopping)
	default:
		silent := e.Kind == machine.Exited || e.Kind == machine.PipeClosed || e.Kind == machine.Interrupted && !r.config.AtTerminal
		r.stopAll(stopping, stopOrder{Report: r.config.Trace || !silent}, 0)
	}
	for number, m := range r.members { // a fault counts even if the news of an exit has come first
		if e.Kind == machine.Exited && m.remains != nil && (m.remains.Kind == machine.Faulted || m.remains.Kind == machine.Panicked) {
			e, r.ended = r.endingOf(number, m.remains), number
		} else if e.Kind == machine.Exited && m.remains == nil {
			e = machine.FailedBy(fmt.Errorf("%s has died or is cut off, and some of its output may be lost", r.name(number)))
		}
	}
	if err := r.finishOutput(); err != nil && e.Kind == machine.Exited {
		return machine.FailedBy(err)
	}
	return e
}

// stopTime is how long the machines of a run that was cut short have to leave their remains.
const stopTime = 30 * time.Second

// expired is a context that is done.
var expired = func() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}()

// exitAll has the other machines run their exit handlers. The status stays that of the first exit.
func (r *Run) exitAll(ctx context.Context, exit machine.Ending) machine.Ending {
	for number, m := range r.members {
		if !m.ended {
			r.working.Go(func() { r.tell(number, record(tagExit, []byte{byte(exit.Code)})) })
		}
	}
	for slices.ContainsFunc(r.members, func(m *member) bool { return !m.ended }) {
		if e, over := r.next(ctx); over && e.Kind != machine.Exited {
			return e
		}
	}
	return exit
}

// stopAll stops the machines and collects their remains. It waits until each has answered
// or is lost, or ctx is done, but no longer than a limit that is not 0. Later calls do nothing.
func (r *Run) stopAll(ctx context.Context, order stopOrder, limit time.Duration) {
	if r.stopped {
		return
	}
	r.stopped, order.Keep = true, r.keep
	for number := range r.members {
		r.working.Go(func() { r.tell(number, jsonRecord(tagStop, order)) })
	}
	ctx, cancel := machine.WithTimeout(ctx, limit)
	defer cancel()
	for ended := r.ended; ctx.Err() == nil && slices.ContainsFunc(r.members, func(m *member) bool { return !m.gone }); r.ended = ended {
		r.next(ctx)
	}
}

// Snapshot is the state of all machines that have given one. It follows Wait.
func (r *Run) Snapshot() *snapshot.Snapshot {
	parts := make([]*snapshot.Snapshot, len(r.members))
	for number, m := range r.members {
		if m.remains != nil {
			parts[number] = m.remains.Snapshot
		}
	}
	return snapshot.Merge(parts, r.config.SBCs, r.ended, r.sources())
}

// Keep asks for parts of each emulated machine's memory, as they are when it stops. It comes before Wait.
func (r *Run) Keep(spans []dualport.Span) { r.keep = spans }

// Kept is what each machine has sent of those parts: nothing, if it is lost. It follows Wait.
func (r *Run) Kept() [][][]byte {
	machines := make([][][]byte, len(r.members))
	for number, m := range r.members {
		if m.remains != nil {
			machines[number] = m.remains.Memory
		}
	}
	return machines
}

// Explain tells the user what went wrong, if anything did. It follows Wait.
func (r *Run) Explain(w io.Writer, e machine.Ending) {
	out := bufio.NewWriter(w)
	defer out.Flush()
	e.Explain(out, r.config.AtTerminal, func() report.Reporter { return report.Reporter{Snapshot: r.Snapshot()} })
	for number, m := range r.members {
		if (e.Kind == machine.Deadlocked || e.Kind == machine.TimedOut) && (m.remains == nil || m.remains.Snapshot == nil && m.remains.Kind != machine.Exited) {
			fmt.Fprintf(out, "  %s has not said what its processes are doing\n", r.name(number))
		}
	}
}
