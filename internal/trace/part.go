package trace

import (
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

const (
	// maxEvents is the most in a timeline. In a full ring buffer, the oldest event may have been half overwritten.
	maxEvents = abi.TraceEvents - 1
	// maxExported is the most that all machines together send the runner.
	maxExported = 4 * maxEvents
)

// A shape is the size of a run.
type shape struct {
	sbcs     int // of each machine
	machines int // 0 unless the program runs on nodes
}

// share is the most events in one machine's part.
func (size shape) share() int { return min(maxEvents, maxExported/max(size.machines, 1)) }

func (size shape) machineOf(h abi.Handle) int {
	if size.machines == 0 {
		return 0
	}
	return int(h.Machine())
}

// allows reports whether a kernel can have recorded s.
func (size shape) allows(s *step) bool {
	switch s.kind {
	case abi.TraceRun, abi.TraceStop, abi.TraceWake, abi.TraceAccept, abi.TraceFinish, abi.TracePriority:
		if s.task == 0 {
			return false
		}
	case abi.TraceTransmit, abi.TraceReceive:
		if int(s.machine) >= size.machines {
			return false
		}
	case abi.TraceSend, abi.TraceReply, abi.TraceHalt:
	default:
		return false
	}
	return s.time >= 0 && s.time < latest && int(s.home) < size.sbcs
}

// A part is one machine's events, in a form that needs nothing more of that machine.
type part struct {
	steps    []step
	names    []name // the first is that of nobody
	wordings []wording
	remarks  []remark

	lostTexts        bool
	dropped, damaged uint64
	lastHeard        int64 // see abi.Trace.Latest

	firstSent, firstReceived [abi.MaxMachines]int64 // see abi.TraceMessages; 0 for never
}

// A step is an abi.TraceEvent whose names have been looked up.
type step struct {
	time           int64  // never less than that of the step before
	task, peer     uint32 // indexes in names; a TraceStop has a peer only as a span does
	wording        uint32 // an index in wordings
	call           abi.CallID
	number         uint32
	result         int32
	priority, base int16 // of task
	kind           abi.TraceKind
	state          abi.State
	home           uint8
	machine        uint8
	byMessage      bool

	follows uint32 // of a TraceReceive: how many of the sender's steps must come first; see matchMessages
}

type name struct {
	handle abi.Handle
	text   string
}

// A wording is what is said of a step.
type wording struct {
	transaction string // of a TraceAccept
	wait        wait   // of a TraceStop; for a call, the wait to be accepted
	accepted    wait   // the wait for that call to be completed
	place       place
	lock        abi.Addr // what the step's peer holds, if anything
}

type wait struct{ state, activity string }

// A partReader looks each name up only once.
type partReader struct {
	part
	shape    shape
	machine  Machine
	samples  *abi.TraceSamples
	places   map[abi.SampleID]place
	replay   *snapshot.Replay
	types    map[abi.Handle]abi.Addr // see learnTypes
	named    map[abi.Handle]uint32
	threads  map[abi.Identity]bool // with each name that they have had
	byEvent  map[abi.TraceEvent]wording
	byPhrase map[wording]uint32
}

// readPart decodes the end of a ring buffer. It leaves out the events that are damaged.
func readPart(m Machine, buffer *abi.Trace, size shape) *part {
	count := buffer.Count.Load()
	kept := min(count, uint64(size.share()))
	r := partReader{
		part:  part{steps: make([]step, 0, kept), names: []name{{}}, wordings: []wording{{}}, dropped: count - kept, lastHeard: buffer.Latest},
		shape: size, machine: m, samples: &buffer.Samples, places: map[abi.SampleID]place{}, replay: snapshot.NewReplay(m),
		named: map[abi.Handle]uint32{0: 0}, threads: map[abi.Identity]bool{}, byEvent: map[abi.TraceEvent]wording{}, byPhrase: map[wording]uint32{},
	}
	if size.machines != 0 && m.Boot().Go {
		r.learnTypes(m.Tables(), buffer, count)
	}
	remarks := r.readTexts(&buffer.Texts, count)
	for i := r.dropped; i < count; i++ {
		r.add(buffer.Events[i%abi.TraceEvents])
		r.addRemarks(remarks[i+1])
	}
	for other := range size.machines {
		r.firstSent[other], r.firstReceived[other] = buffer.Sent[other].First, buffer.Received[other].First
	}
	return &r.part
}

// learnTypes finds that of each Go process. One that was created from another
// machine describes its type only when it runs, so its first events lack it.
func (r *partReader) learnTypes(tables *abi.Tables, buffer *abi.Trace, count uint64) {
	r.types = map[abi.Handle]abi.Addr{}
	learn := func(who abi.Identity) {
		if who.Type != 0 {
			r.types[who.Handle] = who.Type
		}
	}
	for i := r.dropped; i < count; i++ {
		// At its creation, the type is still an address on the other machine.
		if e := &buffer.Events[i%abi.TraceEvents]; e.Kind != abi.TraceWake || !e.ByMessage || e.State.Active() {
			learn(e.Task)
			learn(e.Peer)
		}
	}
	for id := range min(tables.Used, abi.MaxTasks-1) {
		learn(tables.Tasks[id+1].Identity())
	}
}

func (r *partReader) add(e abi.TraceEvent) {
	if r.types != nil {
		e.Task.Type, e.Peer.Type = r.types[e.Task.Handle], r.types[e.Peer.Handle]
	}
	s := step{
		time: e.Time, task: r.name(e.Task), call: e.Call, number: e.Number, result: e.Result, priority: e.Priority, base: e.Base,
		kind: e.Kind, state: e.State, home: e.Home, machine: e.Machine, byMessage: e.ByMessage && r.shape.machines != 0,
	}
	if !r.shape.allows(&s) || int(e.SBC) >= r.shape.sbcs {
		r.damaged++
		return
	}
	if len(r.steps) != 0 {
		s.time = max(s.time, r.steps[len(r.steps)-1].time)
	}
	if e.Kind == abi.TraceWake || e.Kind == abi.TraceAccept || e.Kind == abi.TracePriority {
		s.peer = r.name(e.Peer)
	}
	if e.Kind == abi.TraceAccept {
		s.wording = r.intern(r.word(abi.TraceEvent{Kind: e.Kind, Task: abi.Identity{Type: e.Task.Type}, Trans: e.Trans}))
	} else if e.Kind == abi.TraceStop && e.State.Active() && e.State != abi.Ready {
		w := r.word(e)
		if w.place = r.placeOf(e.Sample); needsPeer(&e, w.wait) {
			s.peer = r.name(e.Peer)
			if e.State != abi.Calling && e.State != abi.Rendezvous {
				w.lock = e.Object
			}
		}
		s.wording = r.intern(w)
	}
	r.steps = append(r.steps, s)
}

// needsPeer reports whether a wait is for its peer to serve a call or release a lock. A join is left
// out: a program's main often has the highest priority, and waits for all the others in any order.
func needsPeer(e *abi.TraceEvent, w wait) bool {
	switch e.State {
	case abi.Calling, abi.Rendezvous, abi.AwaitingLock, abi.AwaitingEvent, abi.AwaitingSemaphore:
		return e.Peer.Handle != 0 && w.state != "join"
	}
	return false
}

// name returns an index in names.
func (r *partReader) name(who abi.Identity) uint32 {
	if who.Handle.ID() == abi.MainTask { // main starts again, to run the exit handlers
		who = abi.Identity{Handle: abi.Handle(abi.MainTask).OnMachine(uint8(r.shape.machineOf(who.Handle)))}
	}
	index, known := r.named[who.Handle]
	if !known {
		index = uint32(len(r.names))
		r.named[who.Handle], r.names = index, append(r.names, name{who.Handle, r.replay.Name(who)})
	}
	if who.Type == abi.ThreadType && !r.threads[who] { // it goes by its latest name
		r.threads[who], r.names[index].text = true, r.replay.Name(who)
	}
	return index
}

// word is describe, done once for all events that are alike.
func (r *partReader) word(e abi.TraceEvent) wording {
	e.Time, e.Sample, e.Priority, e.Base = 0, 0, 0, 0
	w, known := r.byEvent[e]
	if !known {
		w = r.describe(e)
		r.byEvent[e] = w
	}
	return w
}

// intern returns an index in wordings.
func (r *partReader) intern(w wording) uint32 {
	index, known := r.byPhrase[w]
	if !known {
		index = uint32(len(r.wordings))
		r.byPhrase[w], r.wordings = index, append(r.wordings, w)
	}
	return index
}

func (r *partReader) describe(e abi.TraceEvent) wording {
	in := func(state abi.State) wait {
		e.State = state
		w := r.replay.Wait(&e)
		return wait{w.State, w.Activity}
	}
	switch {
	case e.Kind == abi.TraceAccept:
		return wording{transaction: r.replay.Transaction(e.Task, e.Trans)}
	case e.State == abi.Calling, e.State == abi.Rendezvous:
		return wording{wait: in(abi.Calling), accepted: in(abi.Rendezvous)}
	}
	return wording{wait: in(e.State)}
}
