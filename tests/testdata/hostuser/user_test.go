package user

import (
	"testing"
	"time"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/host/hosttest"
)

func boot(t *testing.T) *host.Machine {
	machine := hosttest.Boot(t, hosttest.Build(t, host.BuildOptions{}, "testdata/double.cc"), host.Options{SBCs: 2})
	hosttest.Send(t, machine.Console(), "21\n")
	hosttest.Expect(t, machine.Console(), `^4`, time.Minute)
	return machine
}

func TestPasses(t *testing.T) {
	if calls := hosttest.Get[int](t, boot(t), "calls"); calls != 1 {
		t.Errorf("%d calls", calls)
	}
}

func TestFails(t *testing.T) {
	hosttest.Expect(t, boot(t).Console(), `^3$`, time.Millisecond)
}
