package smp_test

import (
	"testing"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

// borrow allocates and frees so many bytes, and returns where they lay.
func borrow(_ *tasks.Task, size int) uintptr {
	block := smp.Must(smp.Make[byte](size))
	defer block.Free()
	return uintptr(unsafe.Pointer(&block.Get()[0]))
}

func TestALargeBlockThatOneSBCFreedServesTheNext(t *testing.T) {
	tasks.Run(func(task *tasks.Task) {
		const size = 300 << 10
		first := borrow(task, size)
		for sbc := range smp.Count() {
			if got := smp.Must(smp.Call(task, sbc, borrow, size)); got != first {
				t.Errorf("SBC %d got the block at %#x, not the free one at %#x", sbc, got, first)
			}
		}
	})
}

func TestEachSBCKeepsItsOwnSmallBlocks(t *testing.T) {
	tasks.Run(func(task *tasks.Task) {
		users := map[uintptr]int{}
		for sbc := range smp.Count() {
			users[smp.Must(smp.Call(task, sbc, borrow, 3000))]++
		}
		if len(users) != smp.Count() {
			t.Errorf("%d SBCs used the blocks %v", smp.Count(), users)
		}
	})
}

// trade sends blocks that hold their own length, and checks and frees as many that anyone sent. It counts the bad ones.
func trade(t *tasks.Task, market tasks.AsyncChan[smp.Slice[int]]) (bad int) {
	for i := range 300 {
		made := smp.Must(smp.Make[int](1 + i*7%200))
		for j, zero := range made.Get() {
			bad += min(zero, 1)
			made.Get()[j] = len(made.Get())
		}
		if market.Send(t, made) != nil {
			return bad + 1
		}
		got := market.Receive(t)
		if row := got.Get(); row[0] != len(row) || row[len(row)-1] != len(row) || got.Free() != nil {
			bad++
		}
	}
	return bad
}

func TestSBCsFreeEachOthersBlocks(t *testing.T) {
	round := func(task *tasks.Task) {
		market := smp.Must(tasks.NewAsyncChan[smp.Slice[int]]())
		defer market.Free()
		var jobs []tasks.Job[int]
		for sbc := range 4 {
			jobs = append(jobs, smp.Must(tasks.Spawn(task, trade, market, tasks.OnSBC(sbc))))
		}
		for _, job := range jobs {
			if bad := smp.Must(job.Join(task)); bad != 0 {
				t.Errorf("%d blocks were damaged", bad)
			}
		}
	}
	tasks.Run(round) // each SBC stores the wording of its waits for good
	before := gotask.InUse()
	tasks.Run(round)
	if lost := gotask.InUse() - before; lost != 0 {
		t.Errorf("%d blocks were lost", lost)
	}
}
