package trace

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/abi"
)

// oneWay is the time that each message of a dialogue takes.
const oneWay = 50_000

// dialogue makes the parts of two machines. A client on the first makes a call of a
// server on the second every millisecond. clock gives the second's time by the first's.
func dialogue(calls int, clock func(int64) int64) (first, second *part) {
	const client, server = 1, 2 // in names
	callerHandle, serverHandle := abi.Handle(2), abi.Handle(2).OnMachine(1)
	first = &part{names: []name{{}, {callerHandle, "client"}}, wordings: []wording{{wait: wait{"remote", "waits for machine 1"}}}}
	second = &part{
		names:    []name{{}, {callerHandle, "a process"}, {serverHandle, "server"}},
		wordings: []wording{{transaction: "work", wait: wait{"calling", "waits to be accepted"}, accepted: wait{"served", "waits for the reply"}}},
	}
	add := func(p *part, time int64, steps ...step) {
		for _, s := range steps {
			s.time = time
			p.steps = append(p.steps, s)
		}
	}
	add(first, 1, step{kind: abi.TraceRun, task: client})
	for i := range calls {
		number, start := uint32(i+1), int64(i+1)*1_000_000
		add(first, start, step{kind: abi.TraceTransmit, task: client, machine: 1, number: number},
			step{kind: abi.TraceStop, task: client, state: abi.AwaitingMachine})
		add(second, clock(start+oneWay), step{kind: abi.TraceReceive, number: number},
			step{kind: abi.TraceAccept, task: server, peer: client, call: 3, byMessage: true},
			step{kind: abi.TraceWake, task: server, state: abi.Selecting, byMessage: true},
			step{kind: abi.TraceStop, task: client, state: abi.Rendezvous, byMessage: true},
			step{kind: abi.TraceRun, task: server})
		add(second, clock(start+2*oneWay), step{kind: abi.TraceReply, call: 3},
			step{kind: abi.TraceWake, task: client, peer: server, state: abi.Rendezvous},
			step{kind: abi.TraceTransmit, task: client, number: number},
			step{kind: abi.TraceStop, task: server, state: abi.Selecting})
		add(first, start+3*oneWay, step{kind: abi.TraceReceive, machine: 1, number: number},
			step{kind: abi.TraceWake, task: client, state: abi.AwaitingMachine, byMessage: true},
			step{kind: abi.TraceRun, task: client})
	}
	return first, second
}

func sameClock(time int64) int64 { return time }

func merge(parts ...*part) *Timeline {
	var machines []Exported
	for number, p := range parts {
		machines = append(machines, Exported{Machine: fmt.Sprint("machine ", number), Data: p.encode()})
	}
	return Merge(machines, 1)
}

func TestNoEffectPrecedesItsCauseWhateverTheClocks(t *testing.T) {
	const calls, hour = 1000, 3600_000_000_000
	for name, c := range map[string]struct {
		clock  func(int64) int64
		steady bool
	}{
		"the same":      {sameClock, true},
		"an hour ahead": {func(time int64) int64 { return time + hour }, true},
		"behind":        {func(time int64) int64 { return time - 900_000 }, true},
		"fast":          {func(time int64) int64 { return hour + time + time/100 }, false},
		"slow":          {func(time int64) int64 { return hour + time - time/100 }, false},
	} {
		timeline := merge(dialogue(calls, c.clock))
		if len(timeline.arrows) != 2*calls || len(timeline.processes) != 2 || timeline.Warnings() != nil {
			t.Fatalf("%s: %d arrows, %d processes, and the warnings %q", name, len(timeline.arrows), len(timeline.processes), timeline.Warnings())
		}
		for i, a := range timeline.arrows {
			want := [...]string{"call of work: client -> server", "reply to work: server -> client"}[i%2]
			got, took := fmt.Sprintf("%s: %s -> %s", a.text, a.from.process.name, a.to.process.name), a.to.time-a.from.time
			if got != want || took <= 0 || c.steady && max(took-oneWay, oneWay-took) > 10*spacing {
				t.Fatalf("%s: arrow %d is %q, and takes %d ns", name, i, got, took)
			}
		}
	}
}

func TestARequestMayArriveBeforeItsCallerHasStopped(t *testing.T) {
	first, second := dialogue(1, sameClock)
	first.steps[2].time += 2*oneWay + 1000
	var states []string
	for _, s := range merge(first, second).spans {
		if s.process.name == "client" {
			states = append(states, s.state)
		}
	}
	if want := []string{"running", "served", "ready", "running"}; !slices.Equal(states, want) {
		t.Errorf("the client is %q, want %q", states, want)
	}
}

// busy makes the part of a machine whose one process has yielded since before the ring begins.
func busy(machine, events int, start int64) *part {
	p := &part{names: []name{{}, {abi.Handle(2).OnMachine(uint8(machine)), "worker"}}, wordings: []wording{{}}, dropped: 7}
	for i := range events {
		p.steps = append(p.steps, step{time: start + 1000*int64(i), task: 1, kind: abi.TraceRun + abi.TraceKind(i%2), state: abi.Ready})
	}
	return p
}

func TestTheFirstMessagesRelateClocksWhenTheRingsHaveNone(t *testing.T) {
	const ahead = 5_000_000_000
	first, second := busy(0, 10, 1_000_000), busy(1, 10, ahead+1_004_500)
	first.firstSent[1], second.firstReceived[0] = 1000, ahead+1200
	second.firstSent[0], first.firstReceived[1] = ahead+1300, 1500
	// The first machine's five earliest events are from a time of which the second knows nothing.
	if timeline := merge(first, second); timeline.start != 1_004_500 || timeline.events != 15 || timeline.dropped != 7+7+5 {
		t.Errorf("it starts at %d, with %d events, and has dropped %d", timeline.start, timeline.events, timeline.dropped)
	}
}

func TestSixteenFullRingsMakeATimelineOfOne(t *testing.T) {
	const machines = 16
	share, sent := shape{1, machines}.share(), 0
	var exported []Exported
	for number := range machines {
		exported = append(exported, Exported{Data: busy(number, share, 1000).encode()})
		sent += len(exported[number].Data)
	}
	timeline := Merge(exported, 1)
	if timeline.events != maxEvents || timeline.events+timeline.dropped != uint64(machines*(share+7)) || len(timeline.processes) != machines || sent > 32*abi.MiB {
		t.Errorf("%d bytes give %d events of %d processes, and %d dropped", sent, timeline.events, len(timeline.processes), timeline.dropped)
	}
}

func TestAMachineWithoutAPartIsNamed(t *testing.T) {
	first, second := dialogue(1, sameClock)
	data := second.encode()
	timeline := Merge([]Exported{{Data: first.encode()}, {"b", false, data[:len(data)-1]}, {"c", true, nil}, {"d", false, nil}}, 2)
	want := []string{
		"b is missing from the trace: its part is damaged",
		"c is missing from the trace: it has stopped answering",
		"d is missing from the trace: it ended without giving its part",
	}
	if got := timeline.Warnings(); !slices.Equal(got, want) {
		t.Errorf("the warnings are %q, want %q", got, want)
	}
	if wait := timeline.spans[1]; wait.activity != "waits for machine 1" || wait.outcome != "woken by machine 1" {
		t.Errorf("the client's wait is %+v", wait)
	}
	if got := timeline.sbcName(1) + ", " + timeline.sbcName(2); got != "SBC 1 (machine 0), SBC 2 (machine 1, missing)" {
		t.Errorf("the SBCs are %s", got)
	}
}

func TestATextFromANodeIsShortAndPrintable(t *testing.T) {
	first, second := dialogue(1, sameClock)
	first.names[1].text = "\x1b[2J" + strings.Repeat("é", maxText)
	if got := merge(first, second).processes[0].name; !strings.HasPrefix(got, "\ufffd[2Jé") || !strings.HasSuffix(got, "é…") || len(got) > maxText+2 {
		t.Errorf("the name is %q", got)
	}
}

// FuzzMerge checks that whatever two nodes send, the files can be written, and time runs forward in them.
func FuzzMerge(f *testing.F) {
	first, second := dialogue(2, sameClock)
	second.steps = append(second.steps, step{time: 3_000_000, kind: abi.TraceHalt})
	second.remarks = []remark{{after: 5, delay: 10, stream: stdout, text: "a\n\x1b"}}
	f.Add(first.encode(), second.encode())
	f.Add(second.encode(), first.encode())
	first.steps[1], first.steps[3] = step{time: 1_000_000, kind: abi.TraceReceive, machine: 1, number: 1}, step{time: 1_000_000, kind: abi.TraceTransmit, machine: 1, number: 1}
	f.Add(first.encode(), second.encode()) // each waits for the other's message
	f.Fuzz(func(t *testing.T, first, second []byte) {
		timeline := Merge([]Exported{{Data: first}, {Data: second}}, 2)
		var file bytes.Buffer
		if err := timeline.writeChrome(&file); err != nil || !json.Valid(file.Bytes()) {
			t.Fatalf("%v in %s", err, &file)
		}
		if err := timeline.writeHTML(io.Discard); err != nil {
			t.Fatal(err)
		}
		for _, s := range timeline.spans {
			if s.start < 0 || s.end < s.start || s.sbc >= timeline.sbcs || timeline.processes[s.process.index] != s.process {
				t.Fatalf("a span is %+v", s)
			}
		}
		for _, a := range timeline.arrows {
			if a.to.time < a.from.time || !a.from.process.shown || !a.to.process.shown {
				t.Fatalf("an arrow is %+v", a)
			}
		}
	})
}
