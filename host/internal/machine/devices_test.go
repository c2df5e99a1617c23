package machine

import (
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/host/internal/disk"
	"github.com/concurrent-c/backplane/host/internal/expect"
	"github.com/concurrent-c/backplane/qemu"
)

// A rig is a machine under stimulation. It is paused until start.
type rig struct {
	*Machine
	t      *testing.T
	ctx    context.Context
	stub   *qemu.Stub
	disk   string
	output expect.Output
	ended  chan struct{}
	ending Ending
}

func newRig(t *testing.T, c Config, mode string) *rig {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	r := &rig{t: t, ctx: ctx, disk: filepath.Join(t.TempDir(), "disk"), ended: make(chan struct{})}
	r.must(os.WriteFile(r.disk, make([]byte, 100*512), 0o666))
	c.Args, c.Disk, c.Stdin, c.Stdout, c.Stderr = []string{"stimulated", mode}, r.disk, strings.NewReader(""), &r.output, io.Discard
	var err error
	r.Machine, r.stub, err = BootPaused(c)
	r.must(err)
	t.Cleanup(r.Close)
	return r
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) start() {
	r.stub.Run()
	go func() {
		defer close(r.ended)
		r.ending = r.Finish(r.ctx, r.Serve(r.ctx))
		r.output.End(io.EOF)
	}()
	r.t.Cleanup(func() { <-r.ended })
}

// expect waits for text, which must come next.
func (r *rig) expect(text string) {
	r.t.Helper()
	_, err := r.output.Expect(r.ctx, regexp.MustCompile(`\A`+regexp.QuoteMeta(text)))
	r.must(err)
}

func (r *rig) expectExit() {
	r.t.Helper()
	if <-r.ended; r.ending.Status() != 0 {
		r.t.Errorf("the run ended with %v", r.ending)
	}
}

func (r *rig) sectorsWritten() int {
	image, err := os.ReadFile(r.disk)
	r.must(err)
	return strings.Count(string(image), "written")
}

func TestStimulation(t *testing.T) {
	program, err := Build(t.Context(), BuildOptions{Diagnostics: t.Output()}, []string{"testdata/stimulated.cc"})
	base := Config{Program: program, SBCs: 2}
	if err == nil {
		err = base.FindKernel(t.Context(), io.Discard)
	}
	if err != nil {
		t.Fatal(err)
	}

	byPriority := base // alone decides who runs
	byPriority.SBCs, byPriority.Slice = 1, time.Hour

	t.Run("a stalled disk can be paused, and its requests then go in order", func(t *testing.T) {
		r := newRig(t, byPriority, "order")
		r.must(r.StallDisk(true))
		r.start()
		r.expect("queued\n")
		r.stub.Pause()
		r.stub.PC(0) // QEMU answers only once it has stopped its devices
		r.must(r.stub.Err())
		if n := r.sectorsWritten(); n != 0 {
			t.Errorf("the stalled disk has written %d sectors", n)
		}
		r.must(r.StallDisk(false))
		r.stub.Run()
		r.expect("50: ok\n51: ok\n70: ok\n90: ok\n10: ok\n30: ok\n50: ok\n")
		r.expectExit()
	})

	t.Run("resetting a stalled disk drops its requests", func(t *testing.T) {
		r := newRig(t, byPriority, "reset")
		r.must(r.StallDisk(true))
		r.start()
		r.expect("reset\n")
		r.must(r.StallDisk(false))
		r.must(r.Raise(20))
		r.expectExit()
		if n := r.sectorsWritten(); n != 0 {
			t.Errorf("%d sectors were written", n)
		}
	})

	t.Run("a full serial line loses nothing, and still receives", func(t *testing.T) {
		c := byPriority
		near, far := net.Pipe()
		defer near.Close()
		c.Serial = far
		r := newRig(t, c, "send")
		context.AfterFunc(r.ctx, func() { near.Close() })
		r.start()
		r.expect("full\n")
		near.Write([]byte("x"))
		r.expect("received x\n")
		data := make([]byte, 10000)
		_, err := io.ReadFull(near, data)
		r.must(err)
		for i, b := range data {
			if int(b) != i%251 {
				t.Fatalf("byte %d is %d", i, b)
			}
		}
		r.expectExit()
	})

	t.Run("a failing disk changes nothing", func(t *testing.T) {
		r := newRig(t, base, "fail")
		r.must(r.FailDisk(true))
		r.start()
		r.expect("1: EIO\n")
		r.must(r.FailDisk(false))
		r.must(r.Raise(20))
		r.expect("interrupt 1\n2: ok\n")
		r.expectExit()
		if n := r.sectorsWritten(); n != 1 {
			t.Errorf("%d sectors were written", n)
		}
		again, err := disk.Open(r.disk) // the run has ended, though the machine is still open
		r.must(err)
		again.Close()
	})

	for name, seeded := range map[string]bool{"each raise is one call": false, "and so it is under a seed": true} {
		t.Run(name, func(t *testing.T) {
			c := base
			c.Seeded, c.Seed = seeded, 3
			r := newRig(t, c, "count")
			for _, irq := range []int{0, 10, 54, -1} {
				if r.Raise(irq) == nil {
					t.Errorf("interrupt %d was raised", irq)
				}
			}
			r.must(r.Raise(21)) // nobody takes it
			r.must(r.Raise(20)) // before anybody does
			r.start()
			r.expect("interrupt 1\n")
			for range 99 {
				r.must(r.Raise(20))
			}
			r.expectExit()
			if r.Raise(20) == nil || r.StallDisk(true) == nil {
				t.Error("a machine that has ended was stimulated")
			}
		})
	}
}
