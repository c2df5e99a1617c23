package host_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/probe"
	"github.com/concurrent-c/backplane/internal/toolchain"
)

func TestAProbeBootsAnotherKernelAndSeesItsTables(t *testing.T) {
	kernel, err := toolchain.Image(t.Context(), toolchain.Baseline, t.Output())
	if err != nil {
		t.Fatal(err)
	}
	var log string // only the baseline kernel prints to it
	ctx := probe.With(t.Context(), probe.Probe{Kernel: kernel, Ended: func(tables *abi.Tables, _ *os.File) {
		log = tables.Logs[0].String()
	}})
	machine, err := host.Boot(ctx, build(t), host.Options{SBCs: 1, Batch: true, Timeout: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	defer machine.Close()
	if ending := machine.Wait(ctx); ending.Status() != 0 || strings.TrimSpace(log) == "" {
		t.Errorf("%v, with the log %q", ending, log)
	}
}
