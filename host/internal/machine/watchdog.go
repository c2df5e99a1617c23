package machine

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/qemu"
)

const (
	watchPeriod = 250 * time.Millisecond

	// silenceLimit is how long an SBC may show no sign of life, beyond its time
	// slice. Only time in which the host let QEMU run is counted.
	silenceLimit = 4 * time.Second

	// How many slices that is, at worst: by the host's clock, and by one that counts instructions.
	slicesAllowed, countedSlicesAllowed = 2, 200
)

var (
	errSilent    = errors.New("stopped responding")
	errSuspended = errors.New("QEMU has stopped responding: a signal has suspended it")
)

// A watchdog notices an SBC that has work but takes no interrupts, where a
// healthy one takes one at the end of each time slice. It interrupts nobody, so
// it wakes no idle SBC and changes no schedule.
type watchdog struct {
	tables *abi.Tables // nil if they cannot be watched
	boot   *abi.Boot
	qemu   emulator

	suspended time.Duration
	threads   map[string]qemu.Thread // at the last check, if an SBC was silent then
	pulses    [abi.MaxSBCs]uint32
	silent    [abi.MaxSBCs]time.Duration
}

// emulator is what a watchdog asks of a qemu.Machine.
type emulator interface {
	Threads() map[string]qemu.Thread
	Suspended() bool
	TakesTurns() bool
}

// serveWatched is Serve, but also ends when the machine stops responding. A
// debugger, which stops the machine on purpose, does without.
func (m *Machine) serveWatched(ctx context.Context) Ending {
	serving, stop := context.WithCancel(ctx)
	verdict := make(chan error)
	go func() {
		w := watchdog{tables: m.Memory.Tables(), boot: &m.Memory.Boot, qemu: m.qemu}
		if m.Memory.IsForeign() {
			w.tables = nil
		}
		err := w.watch(serving)
		stop()
		verdict <- err
	}()
	ending := m.Serve(serving)
	stop()
	if err := <-verdict; err != nil && ending.Kind == Interrupted {
		return FailedBy(err)
	}
	return ending
}

// watch counts its checks and not the time between them, because this process may itself be suspended.
func (w *watchdog) watch(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(watchPeriod):
			if err := w.check(); err != nil {
				return err
			}
		}
	}
}

func (w *watchdog) check() error {
	if !w.qemu.Suspended() {
		w.suspended = 0
	} else if w.suspended += watchPeriod; w.suspended >= silenceLimit {
		return errSuspended
	}
	if w.tables == nil {
		return nil
	}
	suspects := w.suspects()
	if suspects == 0 {
		w.threads = nil
		clear(w.silent[:])
		return nil
	}
	cpuTime, slices := w.cpuTime(), time.Duration(slicesAllowed)
	if w.qemu.TakesTurns() {
		slices = countedSlicesAllowed
	}
	for sbc := range w.boot.SBCs {
		if suspects>>sbc&1 == 0 {
			w.silent[sbc] = 0
		} else if w.silent[sbc] += cpuTime; (w.silent[sbc]-silenceLimit)/slices > time.Duration(w.boot.Slice) {
			return w.blame(suspects, sbc)
		}
	}
	return nil
}

// suspects has a bit for each SBC that should have shown a sign of life since the last check.
func (w *watchdog) suspects() abi.SBCSet {
	var pulsed abi.SBCSet
	_, awake := w.tables.Locks() // one that waits for a lock has work
	for sbc := range w.boot.SBCs {
		s := &w.tables.SBCs[sbc]
		if s.Ready != 0 || s.Mode != abi.Asleep {
			awake |= 1 << sbc
		}
		if pulse := s.Pulse; pulse != w.pulses[sbc] {
			w.pulses[sbc] = pulse
			pulsed |= 1 << sbc
		}
	}
	switch host := &w.tables.Host; {
	case w.tables.Outcome.End.Load() != abi.Running:
		return 0
	case w.qemu.TakesTurns() && (w.boot.Go || pulsed != 0 || host.Asked.Load() != host.Answered.Load()):
		return 0 // one that is silent may be waiting for its turn, or all for the host
	case w.boot.Go && !w.lockStuck(): // a Go task may compute for as long as it likes
		return 0
	}
	return awake &^ pulsed
}

// lockStuck reports whether some SBC's lock has been held ever since the last
// check. It sets a spare bit in each held lock, which releasing the lock clears.
func (w *watchdog) lockStuck() (stuck bool) {
	const mark = 1 << (abi.SleeperShift - 1)
	for sbc := range w.boot.SBCs {
		lock := &w.tables.SBCs[sbc].Lock
		if word := lock.Load(); word != 0 {
			lock.CompareAndSwap(word, word|mark)
			stuck = stuck || word&mark != 0
		}
	}
	return stuck
}

// cpuTime is the processor time that the worst served of QEMU's threads has had
// since the last check. A sleeping thread is not short of time, and is left out.
func (w *watchdog) cpuTime() time.Duration {
	before := w.threads
	if w.threads = w.qemu.Threads(); len(before) == 0 || len(w.threads) == 0 {
		return 0
	}
	least := watchPeriod
	for id, t := range w.threads {
		if !t.Asleep {
			least = min(least, t.Used-before[id].Used)
		}
	}
	return least
}

// blame names the SBC that has been silent for too long, or those that may be holding it up.
func (w *watchdog) blame(suspects abi.SBCSet, sbc uint64) error {
	held, waiting := w.tables.Locks()
	switch {
	case waiting>>sbc&1 == 0 && !w.qemu.TakesTurns() && !w.boot.Go:
		suspects = 1 << sbc
	case suspects&^waiting == 0:
		return fmt.Errorf("SBC %d has %w: it waits for the kernel lock, which is never released", sbc, errSilent)
	default:
		suspects &^= waiting
	}
	var names []string
	where := "it is stuck in the kernel, whose memory the program may have overwritten"
	for sbc := range w.boot.SBCs {
		if suspects>>sbc&1 != 0 {
			names = append(names, fmt.Sprint("SBC ", sbc))
			if w.tables.SBCs[sbc].Current != 0 && held>>sbc&1 == 0 {
				where = "it takes no interrupts, which its process may have turned off"
			}
		}
	}
	return fmt.Errorf("%s has %w: %s", strings.Join(names, " or "), errSilent, where)
}
