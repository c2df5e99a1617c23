//go:build !tamago

package kernel

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/abi/audit"
)

const (
	forever    = abi.Forever
	serverType = abi.Addr(0x5000) // the kernel only compares it
	noSlices   = time.Hour        // so that the order on one SBC is fixed
)

// task makes kernel calls as the C library would.
type task struct {
	*hosted.Task
	*run
}

// run is one program on one machine.
type run struct {
	t      *testing.T
	tables *abi.Tables
	mu     sync.Mutex
	notes  []string
}

// boot runs main until the machine halts, and audits the tables.
func boot(t *testing.T, sbcs int, slice time.Duration, main func(task)) *run {
	t.Helper()
	r := &run{t: t}
	m := hosted.New(sbcs, slice, func(h *hosted.Task, _ uint64) int64 { main(task{h, r}); return 0 })
	r.tables = m.Tables
	m.Start(func(cpu *hosted.CPU) { New(cpu).Run() })
	for hang := time.After(2 * time.Minute); m.Tables.Outcome.End.Load() == abi.Running; {
		select {
		case <-m.HostDoorbell:
		case <-hang:
			t.Fatal("the machine hangs")
		}
	}
	m.Close()
	if err := audit.Tables(m.Tables); err != nil {
		t.Error(err)
	}
	return r
}

// ordered runs main on one SBC, where it must make exactly these notes and end.
func ordered(t *testing.T, main func(task), notes ...string) {
	t.Helper()
	boot(t, 1, noSlices, main).expect(abi.Exited, notes...)
}

// everywhere runs main on 1, 2 and 4 SBCs with short slices. It must end by itself.
func everywhere(t *testing.T, main func(task)) {
	for _, sbcs := range []int{1, 2, 4} {
		t.Run(fmt.Sprint(sbcs), func(t *testing.T) { boot(t, sbcs, 200*time.Microsecond, main).expect(abi.Exited) })
	}
}

func (r *run) expect(end abi.End, notes ...string) {
	r.t.Helper()
	if got := r.tables.Outcome.End.Load(); got != end {
		r.t.Errorf("the run ended as %d, want %d", got, end)
	}
	if !slices.Equal(r.notes, notes) {
		r.t.Errorf("notes %q, want %q", r.notes, notes)
	}
}

func (r *run) note(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *run) want(what string, got, want any) {
	r.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		r.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func (t task) do(op abi.Op, args ...uint64) abi.Error { return abi.Error(t.Call(op, args...)[0]) }

func (t task) start(typ abi.Addr, sbc, priority int64, f func(task) int64) uint64 {
	function := t.Machine.Function(func(h *hosted.Task, _ uint64) int64 { return f(task{h, t.run}) })
	return uint64(t.do(abi.OpSpawn, uint64(function), 0, 0, uint64(typ), uint64(priority), uint64(sbc)))
}

// create starts a process, a child of t.
func (t task) create(sbc, priority int64, body func(task)) uint64 {
	return t.start(serverType, sbc, priority, func(t task) int64 { body(t); return 0 })
}

func (t task) self() uint64            { return uint64(t.Local.Self) }
func (t task) life(h uint64) abi.Life  { return abi.Life(t.do(abi.OpStatus, h)) }
func (t task) sleep(d time.Duration)   { t.do(abi.OpSleep, uint64(d)) }
func (t task) alloc() uint64           { return uint64(t.Machine.Alloc(16)) }
func (t task) word(addr uint64) *int64 { return (*int64)(t.Machine.At(abi.Addr(addr))) }

// settle lets everything else on t's SBC run until it blocks.
func (t task) settle() {
	priority := t.Call(abi.OpStatus, t.self())[1]
	t.setPriority(t.self(), abi.MinPriority)
	t.setPriority(t.self(), priority)
}

func (t task) setPriority(h uint64, p int64) abi.Error { return t.do(abi.OpSetPriority, h, uint64(p)) }

// inherited reads the table, so it is for one SBC only.
func (t task) inherited(h uint64) int16 { return t.tables.Tasks[abi.Handle(h).ID()].Priority }

func (t task) lock(l uint64, limit time.Duration) abi.Error {
	if (*abi.Lock)(t.Machine.At(abi.Addr(l))).Holder.CompareAndSwap(0, t.self()) {
		return ok
	}
	return t.do(abi.OpLock, l, uint64(limit))
}

func (t task) unlock(l uint64) abi.Error {
	if (*abi.Lock)(t.Machine.At(abi.Addr(l))).Holder.CompareAndSwap(t.self(), 0) {
		return ok
	}
	return t.do(abi.OpUnlock, l)
}

// call passes its value in place of a block, which the kernel never reads.
func (t task) call(server, trans, value uint64, limit time.Duration) abi.Error {
	return t.do(abi.OpCall, server, uint64(serverType), trans, value, uint64(limit))
}

func (t task) choose(open uint64, flags abi.SelectFlags, delay time.Duration) (trans abi.Error, value uint64) {
	r := t.Call(abi.OpSelect, open, 0, 1, uint64(flags), uint64(delay))
	return abi.Error(r[0]), uint64(r[1])
}

func (t task) reply() { t.do(abi.OpReply, 0) }

// suchthat accepts the oldest call of transaction 0 whose value suits.
func (t task) suchthat(flags abi.SelectFlags, delay time.Duration, suits func(uint64) bool) (abi.Error, uint64) {
	t.choose(1, flags|abi.SelectScreened, delay)
	for {
		for r := t.Call(abi.OpPeek, 0, 0); r[0] != 0; r = t.Call(abi.OpPeek, 0, uint64(r[0])) {
			if suits(uint64(r[1])) {
				return t.do(abi.OpTake, uint64(r[0])), uint64(r[1])
			}
		}
		if err := t.do(abi.OpRescan); err != ok {
			return err, 0
		}
	}
}

// block waits for good.
func (t task) block() { t.sleep(forever) }
