package lan

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/network"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
)

// separator stands between the records in one input of a fuzz target.
var separator = []byte{0xff, 0xfe}

func records(all ...[]byte) []byte { return bytes.Join(all, separator) }

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func encoded(value any) []byte {
	text, _ := json.Marshal(value)
	return text
}

// emulatingNode starts a server, and a node that takes no native programs.
func emulatingNode(f *testing.F) *Node {
	server, err := network.Embed()
	succeed(f, err)
	f.Cleanup(server.Close)
	n, err := StartNode(f.Context(), NodeConfig{Access: server.Access(), Log: io.Discard})
	succeed(f, err)
	f.Cleanup(n.Close)
	return n
}

func FuzzInvitation(f *testing.F) {
	n := emulatingNode(f)
	for _, i := range []invitation{
		{n.release, "run", 0, 1, false}, {n.release, "run", 63, 64, false}, {n.release, "run", 0, 1, true},
		{n.release, "run", 2, 2, false}, {n.release, "run", -1, 2, false}, {n.release, "run", 0, 65, false},
		{n.release, "*", 0, 1, false}, {n.release, "a b\r\nPUB", 0, 1, false}, {n.release, "", 0, 1, false}, {identity{}, "run", 0, 1, false},
	} {
		f.Add(encoded(i))
	}
	f.Add([]byte("null"))
	f.Fuzz(func(t *testing.T, body []byte) {
		if n.takeInvitation(body) != nil {
			return
		}
		var i invitation
		succeed(t, json.Unmarshal(body, &i))
		if i.Native || i.Release.Source != n.release.Source || uint(i.Machine) >= uint(i.Machines) || i.Machines > abi.MaxMachines ||
			i.Run == "" || strings.ContainsAny(i.Run, ".*> \r\n") {
			t.Errorf("it has accepted %+v", i)
		}
	})
}

func FuzzOffer(f *testing.F) {
	own := identity{protocolVersion, "v1", "source"}
	f.Add(encoded(offer{ID: "A", Name: "\x1b[2J", Release: own, Emulated: true}))
	f.Add(encoded(offer{ID: "A", Name: "\x1b[2J", Release: identity{Name: "\n\x1b"}}))
	f.Add(encoded(offer{ID: "A 0\r\nPUB x", Release: own, Emulated: true}))
	f.Fuzz(func(t *testing.T, answer []byte) {
		s := search{release: own, wanted: 2, fit: map[string]offer{}, unfit: map[string]string{}}
		s.consider(answer)
		expectPrintable(t, s.tooFew().Error())
		for _, o := range s.fit {
			if expectPrintable(t, o.Name); strings.ContainsAny(o.ID, ".*> \r\n") || o.Release.Source != own.Source || !o.Emulated {
				t.Errorf("it would use %+v", o)
			}
		}
	})
}

func expectPrintable(t *testing.T, text string) {
	t.Helper()
	if text = strings.ReplaceAll(text, "\n", " "); snapshot.Printable(text) != text {
		t.Errorf("a control character would reach the terminal: %q", text)
	}
}

// No input is a program that can start.
func FuzzRecordsForAJob(f *testing.F) {
	n := emulatingNode(f)
	boot := jsonRecord(tagBoot, bootOrder{SBCs: 1, Args: [][]byte{{'p'}}})
	f.Add(records(record(tagImage, []byte("\x7fELF\x02\x01\x01")), record(tagKernel, []byte("k")), record(tagLayouts, []byte("l")), boot))
	f.Add(records(jsonRecord(tagBoot, bootOrder{SBCs: -1}), boot, record(tagImage, nil)))
	f.Add(records(record(tagExit, []byte{1}), record(tagExit, nil), jsonRecord(tagStop, stopOrder{Report: true}), record(tagStop, []byte("["))))
	f.Add(records(record(tagInput, make([]byte, maxLine+1)), jsonRecord(tagReply, fileReply{1, files.Reply{Value: -1}}), nil, record(tagDone, nil)))
	f.Fuzz(func(t *testing.T, input []byte) {
		j, err := newJob(n, invitation{Run: "fuzz", Machines: 2})
		succeed(t, err)
		defer j.mesh.Close()
		defer j.cancel(nil)
		for record := range bytes.SplitSeq(input, separator) {
			if !j.receive(j.runner(), record) {
				t.Error("a record of the runner's was refused")
			}
		}
		if len(j.input.lines) != 0 && len(<-j.input.lines) > maxLine {
			t.Error("a line of input does not fit a pipe")
		}
		if len(j.boot) != 0 || len(j.failure) != 0 || len(j.stop) != 0 {
			if remains := j.host(); remains.Kind != machine.NotStarted && remains.Kind != machine.Interrupted {
				t.Errorf("the job has ended with %v", remains.Ending())
			}
		}
	})
}

func FuzzPutMessages(f *testing.F) {
	const from, to = 1, 0
	message := func(m abi.Message, payload int) []byte { return append(m.Bytes(), make([]byte, payload)...) }
	request := message(abi.Message{Kind: abi.MessageRequest, Task: abi.Handle(1).OnMachine(from), Size: 3}, 8)
	f.Add(append(request, message(abi.Message{Kind: abi.MessageCensus}, 0)...))
	f.Add(request[:len(request)-1])
	f.Add(message(abi.Message{Kind: abi.MessageRequest, Task: 1}, 0))
	f.Add(message(abi.Message{Kind: abi.MessageAnswer, Size: 1<<32 - 1}, 8))
	f.Add(message(abi.Message{Kind: abi.MessageExit}, 0))
	f.Add(message(abi.Message{Kind: abi.MessageProbe}, 0))
	ring := new(abi.MessageRing)
	f.Fuzz(func(t *testing.T, record []byte) {
		tail := uint64(len(ring.Data)) - 8 // so that it wraps around
		head, err := putMessages(ring, tail, record, from, to)
		if err != nil {
			return
		} else if head-tail != uint64(len(record)) {
			t.Fatalf("%d bytes became %d", len(record), head-tail)
		}
		for tail != head {
			var m abi.Message
			ring.Get(tail, m.Bytes())
			if tail += m.Length(); tail > head || m.Machine != from || m.Kind == 0 || m.Kind >= abi.MessageExit || m.Kind == abi.MessageProbe ||
				m.Kind == abi.MessageRequest && m.Task.Machine() != from {
				t.Fatalf("the kernel gets %+v", m)
			}
		}
	})
}

// Machine 1 sends any records, and then ends with any remains. Machine 0 is sound.
func FuzzRecordsForTheRunner(f *testing.F) {
	const secret = "the runner's own secret"
	conn, private := emulatingNode(f).conn, filepath.Join(f.TempDir(), "private")
	succeed(f, os.WriteFile(private, []byte(secret), 0o600))
	self := snapshot.PIDOn(1, 2)
	hostile := snapshot.Process{
		PID: self, Type: "\x1b[2J", SBC: -1, Wait: snapshot.Wait{State: "remote", Activity: "a process (pid 99999999999999999999, machine 1)\r", WaitsFor: []snapshot.PID{self, 0}},
		Frames: []snapshot.Frame{{File: private, Line: 1, Text: "\x1b"}, {File: private, Line: -1}},
	}
	for kind := range machine.PipeClosed + 2 {
		f.Add(record(tagBooted, nil), encoded(ending.Remains{Kind: kind, Code: -1, Err: "\x1b", Snapshot: &snapshot.Snapshot{
			End: snapshot.End{PID: self, Cause: "\a"}, Processes: []snapshot.Process{hostile, hostile},
			SBCs: []snapshot.SBC{{Panicked: true, Log: "\x1b\n"}}, Proxies: []snapshot.Proxy{{For: self, Wait: hostile.Wait}},
		}}))
	}
	f.Add(record(tagBooted, nil), encoded(ending.Remains{Kind: machine.Deadlocked, Snapshot: &snapshot.Snapshot{Processes: []snapshot.Process{{PID: 1}}}}))
	f.Add(record(tagBooted, nil), []byte("null"))
	f.Add(records(record(tagLost, []byte{2}), nil, record(tagBoot, nil), record(tagDone, nil)), []byte("{"))
	f.Add(records(record(tagLost, []byte{0}), record(tagStdout, nil), record(tagWantInput, nil), record(tagWantInput, nil)), []byte("{}"))
	f.Add(jsonRecord(tagRequest, fileRequest{1, files.Request{Op: files.OpRead, FD: 3, Size: 1 << 60}}), []byte("{}"))
	f.Fuzz(func(t *testing.T, input, remains []byte) {
		config := machine.Config{Machines: 2, SBCs: 1, Dir: t.TempDir(), Stdin: strings.NewReader("input"), Stdout: io.Discard, Stderr: io.Discard}
		r := &Run{config: config, ended: -1, events: make(chan event, eventsPerMember*config.Machines), conn: conn}
		r.ctx, r.cancel = context.WithCancel(t.Context())
		for number := range config.Machines {
			r.members = append(r.members, &member{offer: offer{Name: fmt.Sprint(number)}, told: map[tag]bool{}})
		}
		var err error
		r.mesh, err = network.Join(conn, "fuzz", 2, 3, func(int, []byte) bool { return true })
		succeed(t, err)
		defer func() {
			r.conn = nil // it is shared
			r.Close()
		}()
		succeed(t, r.openServices(false))
		r.startServices()

		for record := range bytes.SplitSeq(input, separator) {
			r.receive(1, record)
		}
		for i, remains := range [][]byte{remains, encoded(ending.Remains{})} {
			for _, record := range [][]byte{record(tagEnded, remains), record(tagRemains, remains), record(tagDone, nil)} {
				r.receive(1-i, record)
			}
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		e := r.Wait(ctx)
		var report strings.Builder
		r.Explain(&report, e)
		expectPrintable(t, report.String())
		if strings.Contains(report.String(), secret) && !bytes.Contains(remains, []byte(secret)) || uint(e.Status()) > 255 || e.Kind == machine.TimedOut {
			t.Errorf("status %d:\n%s", e.Status(), &report)
		}
	})
}
