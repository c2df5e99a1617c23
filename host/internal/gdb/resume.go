package gdb

import (
	"fmt"
	"maps"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// A signal has gdb's own number, which is not always Linux's.
type signal int

const (
	sigInt  signal = 2
	sigIll  signal = 4
	sigTrap signal = 5
	sigAbrt signal = 6
	sigKill signal = 9
	sigBus  signal = 10
	sigSegv signal = 11
	sigPipe signal = 13
	sigStop signal = 17
)

// exceptionSignals is by RISC-V's exception code. Any other is sigSegv.
var exceptionSignals = map[uint64]signal{0: sigBus, 2: sigIll, 3: sigIll, 4: sigBus, 6: sigBus, 9: sigIll}

// yieldEvery is how many instructions one process of a C program may step before the others get a turn.
const yieldEvery = 200

// maxRounds is how often a Go task may step round a loop within one line. It
// cannot be made to give the others a turn, so after that all run until it has left the line.
const maxRounds = 10

// A loop counts how often a step has come to each instruction of its line.
type loop struct {
	line   debuginfo.Frame
	visits map[abi.Addr]int
}

func (l *loop) goesRound(pc abi.Addr, line debuginfo.Frame) bool {
	if l.visits == nil || !line.SameLine(l.line) || l.visits[pc] > maxRounds {
		*l = loop{line, map[abi.Addr]int{}}
	}
	l.visits[pc]++
	return l.visits[pc] > maxRounds
}

// A step is the part of a vCont that concerns one thread.
type step struct {
	thread   abi.TaskID // 0 if none steps
	from, to uint64     // it goes on while it is between these
	alone    bool       // gdb expects to hear of no other thread
}

func (s *session) parseStep(actions string) (st step) {
	st.alone = true
	for action := range strings.SplitSeq(actions, ";") {
		verb, thread, named := strings.Cut(action, ":")
		if strings.IndexAny(verb, "sSr") != 0 {
			st.alone = false
			continue
		}
		if st.thread = threadID(thread); !named || st.thread == 0 {
			st.thread = s.thread
		}
		st.from, st.to, _ = pair(verb[1:])
	}
	return st
}

// resume serves vCont. A program has no signals, so those that gdb passes on are dropped.
func (s *session) resume(actions string) string {
	st := s.parseStep(actions)
	// On RISC-V, gdb expects a watchpoint to stop before the store, and steps over that before it
	// reads the new value. Here the store has been made, so that step is answered without moving.
	writer := s.writer
	if s.writer = 0; writer != 0 && writer == st.thread {
		return s.stopReply(control.Event{Kind: control.Stepped}, writer, sigInt)
	}
	event, err := control.Event{Kind: control.Stepped}, error(nil)
	if s.alive(st.thread) {
		event, err = s.step(st)
	}
	if err == nil && event.Kind == control.Stepped && !s.alive(st.thread) {
		if st.thread != 0 && st.alone {
			return "N" // nothing that gdb resumed is left
		}
		event, err = s.run()
	}
	if err != nil { // it had ended already
		event, _ = s.target.Stop()
	}
	thread := s.stoppedThread(event)
	if st.alone && s.alive(st.thread) {
		thread = st.thread
	}
	if event.Kind == control.Ended && !s.faultReported {
		s.target.Explain(s, event.Ending)
	}
	if event.Kind == control.Stopped {
		s.clearInterrupt()
	}
	return s.stopReply(event, thread, sigInt)
}

func (s *session) run() (control.Event, error) {
	s.steps, s.loop = 0, loop{}
	maps.DeleteFunc(s.watchedSBCs, func(w watchpoint, _ int) bool { return s.watchpoints[w] == 0 })
	if err := s.target.Continue(); err != nil {
		return control.Event{}, err
	}
	s.target.Wait(s.running)
	return s.target.Stop()
}

func (s *session) step(st step) (control.Event, error) {
	for {
		if s.running.Err() != nil && !st.alone {
			return control.Event{Kind: control.Stopped, Task: st.thread}, nil
		}
		if s.info.Go() {
			if pc := abi.Addr(s.target.Context(st.thread).X[abi.PC]); st.to != 0 && !st.alone && s.loop.goesRound(pc, s.info.Place(pc)) {
				return s.target.Next(s.running, st.thread)
			}
		} else if s.steps++; s.steps >= yieldEvery && !st.alone {
			s.steps = 0
			if event, err := s.target.Yield(s.running, st.thread); err != nil || event.Kind != control.Stepped || !s.alive(st.thread) {
				return event, err
			}
		}
		event, err := s.target.StepInstruction(s.running, st.thread, st.alone)
		if err != nil || event.Kind != control.Stepped || !s.alive(st.thread) || s.running.Err() != nil {
			return event, err
		}
		if pc := s.target.Context(st.thread).X[abi.PC]; pc < st.from || pc >= st.to {
			return event, nil
		}
	}
}

// stoppedThread picks the thread to report a stop in: the one that caused it, or else one that runs.
func (s *session) stoppedThread(event control.Event) abi.TaskID {
	tables := s.target.Memory().Tables()
	candidates := []abi.TaskID{event.Task}
	for sbc := range s.target.Memory().Boot.SBCs {
		candidates = append(candidates, tables.SBCs[sbc].Ready)
	}
	for _, id := range append(candidates, s.thread) {
		if s.alive(id) {
			return id
		}
	}
	for id := range min(tables.Used+1, abi.MaxTasks) {
		if s.alive(id) {
			return id
		}
	}
	return abi.MainTask
}

// stopReply returns the packet for an event. asked is the signal for a stop on request.
func (s *session) stopReply(event control.Event, thread abi.TaskID, asked signal) string {
	sig, reason := sigTrap, ""
	switch event.Kind {
	case control.Stopped:
		sig = asked
	case control.AtBreakpoint:
		// gdb passes in silence over a swbreak that is not its own, such as the monitor's.
		if s.breakpoints[abi.Addr(s.target.Context(thread).X[abi.PC])] != 0 {
			reason = "swbreak:;"
		}
	case control.AtWatchpoint:
		for w, id := range s.watchpoints {
			if uint64(event.Write.Addr)-w.addr < w.size {
				reason, s.writer = fmt.Sprintf("watch:%x;", uint64(event.Write.Addr)), thread
			} else if id == event.Breakpoint { // gdb has a goroutine's stack at another address
				reason, s.writer = fmt.Sprintf("watch:%x;", w.addr), thread
			}
		}
	case control.Ended:
		if event.Ending.Kind == machine.Exited {
			return fmt.Sprintf("W%02x", event.Ending.Code)
		}
		// As on Linux, a fault first stops the program, and ends it when it is resumed.
		if sig = s.endingSignal(event.Ending); s.faultReported || sig == sigPipe {
			return fmt.Sprintf("X%02x", sig)
		}
		s.faultReported = sig != sigStop
	}
	s.thread = thread
	return fmt.Sprintf("T%02xthread:%x;%s", sig, thread, reason)
}

func (s *session) endingSignal(e machine.Ending) signal {
	outcome := &s.target.Memory().Tables().Outcome
	switch {
	case e.Kind == machine.Deadlocked:
		return sigStop
	case e.Kind == machine.PipeClosed:
		return sigPipe
	case e.Kind != machine.Faulted:
		return sigKill
	case outcome.End.Load() == abi.Failed:
		return sigAbrt
	}
	if sig, ok := exceptionSignals[outcome.Details[0]]; ok {
		return sig
	}
	return sigSegv
}
