// These tests of the data logger run on the host, under plain go test. Each is the far end
// of the serial line, makes the disk misbehave, and reads the disk's file to see that nothing was lost.
package logger_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/host/hosttest"
)

// limit is generous: only a logger that hangs reaches it.
const limit = 30 * time.Second

var program = sync.OnceValues(func() (*host.Program, error) {
	return host.Build(context.Background(), host.BuildOptions{Diagnostics: os.Stderr}, "../logger.cc")
})

// A rig is the logger's disk, the machine that has it now, and all that has been sent to be logged.
type rig struct {
	*host.Machine
	t    *testing.T
	disk string
	sent []string
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	r := &rig{t: t, disk: hosttest.Disk(t, 1<<20)}
	r.boot()
	return r
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) boot() {
	r.t.Helper()
	logger, err := program()
	r.must(err)
	r.Machine = hosttest.Boot(r.t, logger, host.Options{SBCs: 2, Disk: r.disk})
	r.says(fmt.Sprintf("ready, %d lines on the disk", len(r.sent)))
}

func (r *rig) says(text string) {
	r.t.Helper()
	hosttest.Expect(r.t, r.Console(), "^logger: "+text+"$", limit)
}

// feed sends lines of many lengths, so that some straddle two sectors.
func (r *rig) feed(count int) {
	r.t.Helper()
	for range count {
		line := fmt.Sprintf("sample %d %s\n", len(r.sent), strings.Repeat("x", len(r.sent)*7%60))
		hosttest.Send(r.t, r.Serial(), line)
		r.sent = append(r.sent, line)
	}
}

// awaitReceived returns once the logger has read so many lines in this run.
func (r *rig) awaitReceived(count int) {
	r.t.Helper()
	for deadline := time.Now().Add(limit); hosttest.Get[int](r.t, r.Machine, "received") < count; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("the logger has not received %d lines", count)
		}
	}
}

// awaitStored returns once the logger has acknowledged every line, and checks the disk.
func (r *rig) awaitStored() {
	r.t.Helper()
	hosttest.Expect(r.t, r.Serial(), fmt.Sprintf("^ok %d$", len(r.sent)), limit)
	r.diskHolds(len(r.sent))
}

// diskHolds checks that the log on the disk is the first lines that were sent, and no more.
func (r *rig) diskHolds(count int) {
	r.t.Helper()
	image, err := os.ReadFile(r.disk)
	r.must(err)
	if got, want := strings.TrimRight(string(image), "\x00"), strings.Join(r.sent[:count], ""); got != want {
		r.t.Fatalf("the disk holds %q\nwant %q", got, want)
	}
}

func (r *rig) end() {
	r.t.Helper()
	hosttest.Send(r.t, r.Serial(), "end\n")
	r.says(fmt.Sprintf("%d lines on the disk", len(r.sent)))
	if ending := r.Wait(r.t.Context()); ending.Status() != 0 {
		r.t.Fatal(ending)
	}
	r.diskHolds(len(r.sent))
}

func TestNothingIsLostWhileTheDiskFails(t *testing.T) {
	r := newRig(t)
	r.feed(10)
	r.awaitStored()

	r.must(r.FailDisk(true))
	r.feed(20)
	r.says("the disk has failed")
	r.awaitReceived(30)
	r.diskHolds(10)

	r.must(r.FailDisk(false))
	r.says("the disk is back")
	r.awaitStored()
	r.end()
}

func TestNothingIsLostWhileTheDiskStalls(t *testing.T) {
	r := newRig(t)
	r.feed(10)
	r.awaitStored()

	r.must(r.StallDisk(true))
	r.feed(20)
	r.awaitReceived(30)
	r.diskHolds(10)
	if stored := hosttest.Get[int](t, r.Machine, "stored"); stored != 10 {
		t.Errorf("the logger counts %d lines as stored", stored)
	}

	r.must(r.StallDisk(false))
	r.end()
}

func TestWhatWasAcknowledgedSurvivesAPowerCut(t *testing.T) {
	r := newRig(t)
	r.feed(15)
	r.awaitStored()
	r.Close()

	r.boot()
	r.feed(5)
	r.end()
}
