package machine

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/qemu"
)

// scene is a machine of two busy SBCs, of which SBC 0 is healthy and SBC 1 silent.
type scene struct {
	watchdog
	share, used   time.Duration // of the processor, for SBC 1's thread: in each period, and so far
	stopped, turn bool
	each          func() // happens between two looks
}

func (s *scene) Suspended() bool  { return s.stopped }
func (s *scene) TakesTurns() bool { return s.turn }
func (s *scene) Threads() map[string]qemu.Thread {
	return map[string]qemu.Thread{"main": {Asleep: true}, "hart": {Used: s.used}}
}

func TestTheWatchdogsVerdicts(t *testing.T) {
	const never = ""
	for name, c := range map[string]struct {
		set  func(*scene)
		want string
	}{
		"a silent SBC":     {func(s *scene) {}, "SBC 1 has stopped responding"},
		"a starved thread": {func(s *scene) { s.share = watchPeriod / 100 }, never},
		"an idle SBC":      {func(s *scene) { s.tables.SBCs[1].Mode = abi.Asleep }, never},
		"woken, but locked out": {func(s *scene) {
			s.tables.SBCs[1].Mode = abi.Asleep
			s.tables.SBCs[1].Lock.Store(1 | 2<<abi.SleeperShift)
		}, "SBC 1 has stopped responding: it waits for the kernel lock"},
		"the longest slice":  {func(s *scene) { s.boot.Slice = math.MaxInt64 }, never},
		"a halted machine":   {func(s *scene) { s.tables.Outcome.End.Store(abi.Exited) }, never},
		"waiting for a turn": {func(s *scene) { s.turn = true }, never},
		"nobody's turn":      {func(s *scene) { s.turn, s.each = true, func() {} }, "SBC 0 or SBC 1 has stopped responding"},
		"a long Go task":     {func(s *scene) { s.boot.Go = true }, never},
		"a busy Go kernel":   {func(s *scene) { s.boot.Go, s.each = true, func() { s.tables.SBCs[1].Lock.Store(1) } }, never},
		"a stuck Go kernel":  {func(s *scene) { s.boot.Go = true; s.tables.SBCs[1].Lock.Store(1) }, "SBC 1 has stopped responding: it is stuck in the kernel"},
		"the lock's holder":  {func(s *scene) { s.each = func() { s.tables.SBCs[1].Lock.Store(2 | 1<<abi.SleeperShift) } }, "SBC 1 has stopped responding: it is stuck in the kernel"},
		"a suspended QEMU":   {func(s *scene) { s.stopped, s.share = true, 0 }, "QEMU has stopped responding"},
	} {
		s := &scene{share: watchPeriod}
		s.watchdog = watchdog{tables: new(abi.Tables), boot: &abi.Boot{SBCs: 2, Slice: int64(DefaultSlice)}, qemu: s}
		s.each = func() { s.tables.SBCs[0].Pulse++ }
		c.set(s)
		var err error
		for passed := time.Duration(0); passed < time.Minute && err == nil; passed += watchPeriod {
			s.used += s.share
			s.each()
			err = s.check()
		}
		if (err == nil) != (c.want == never) || !strings.HasPrefix(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}
