package tests

import (
	"context"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/host"
)

// A cue is a context whose deadline is the first write to it.
type cue struct {
	context.Context
	once sync.Once
	done chan struct{}
}

func (c *cue) Write(p []byte) (int, error) {
	c.once.Do(func() { close(c.done) })
	return len(p), nil
}

func (c *cue) Done() <-chan struct{} { return c.done }

func (c *cue) Err() error {
	select {
	case <-c.done:
		return context.DeadlineExceeded
	default:
		return nil
	}
}

// The loop is the first code of an inlined function, and a leaf keeps its caller in a register.
const inlinedLoop = `#include <stdio.h>
static volatile unsigned long turns;
static void spin(void) { for (;;) turns++; }
__attribute__((noinline)) static void poll(void) { spin(); }
process spec witness();
process body witness() { while (turns < 2) delay 0.001; puts("spinning"); fflush(stdout); }
int main(void) {
	create witness() processor(1);
	poll();
}`

func TestATimeOutFindsTheLineThatSpins(t *testing.T) {
	t.Parallel()
	program, err := host.Build(t.Context(), host.BuildOptions{Optimize: "2", Diagnostics: t.Output()}, filepath.Join(folder(t, "p.cc", inlinedLoop), "p.cc"))
	if err != nil {
		t.Fatal(err)
	}
	for _, seeded := range []bool{false, true} {
		deadline := &cue{Context: context.Background(), done: make(chan struct{})}
		defer time.AfterFunc(hang, func() { deadline.Write(nil) }).Stop()
		machine, err := host.Boot(t.Context(), program, host.Options{SBCs: 2, Seeded: seeded, Seed: 1, Stdout: deadline})
		if err != nil {
			t.Fatal(err)
		}
		var report strings.Builder
		ending := machine.Wait(deadline)
		machine.Explain(&report)
		machine.Close()
		result{t, ending.Status(), "", report.String()}.expect(124, "", `main .* is running\n +at .*p.cc:3 in spin: .*\n.*p.cc:4 in poll: .*\n.*p.cc:9 in main: poll\(\);$`)
	}
}
