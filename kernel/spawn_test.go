//go:build !tamago

package kernel

import (
	"testing"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/internal/abi"
)

// fork starts the nth branch of a par on t's SBC.
func (t task) fork(n uint64, body func(task)) uint64 {
	function := t.Machine.Function(func(h *hosted.Task, _ uint64) int64 { body(task{h, t.run}); return 0 })
	return uint64(t.do(abi.OpFork, uint64(function), 0, 0, uint64(serverType), n, uint64(t.Local.SBC)))
}

func TestABranchHasItsParentsPriority(t *testing.T) {
	ordered(t, func(m task) {
		m.setPriority(m.self(), 5)
		m.note("%d", m.Call(abi.OpStatus, m.fork(1000, func(task) {}))[1])
	}, "5")
}

func TestALongParforReusesItsSlots(t *testing.T) {
	ordered(t, func(m task) {
		ran := uint64(0)
		for n := uint64(1); n <= 3*branchesPerTurn; n++ {
			m.fork(n, func(task) { ran++ })
			m.want("branches that have run", ran, n-n%branchesPerTurn)
		}
		m.want("slots", m.tables.Used, 1+branchesPerTurn)
	})
}

// allocate is Ada's allocator: it creates a dormant task, and activates it under a master.
func (t task) allocate(sbc int64, owner, level uint64, body func(task)) (uint64, abi.Error) {
	t.do(abi.OpNextDormant, 1, 1)
	h := t.create(sbc, 0, body)
	return h, t.do(abi.OpActivateIn, owner, level)
}

func TestAnAllocatedTaskDependsOnTheMasterThatWasNamed(t *testing.T) {
	everywhere(t, func(m task) {
		serve := func(t task) {
			t.do(abi.OpActivated)
			t.choose(1, abi.SelectTerminate, 0)
		}
		level, owner := uint64(m.do(abi.OpEnterMaster)), m.self()
		var dependent, library uint64
		m.on(1, func(t task) {
			var err abi.Error
			dependent, err = t.allocate(2, owner, level, serve)
			t.want("under main's master", err, ok)
			library, err = t.allocate(3, 0, 0, serve)
			t.want("in the library", err, ok)
		})
		m.want("after its creator's end", m.life(dependent), abi.LifeActive)
		m.do(abi.OpLeaveMaster, level)
		m.want("after its master's end", m.life(dependent), abi.LifeGone)
		m.want("the library's task", m.life(library), abi.LifeActive)
	})
}

func TestAnAllocatorsErrors(t *testing.T) {
	everywhere(t, func(m task) {
		m.want("nothing dormant", m.do(abi.OpActivateIn, 0, 0), abi.ErrBadCall)
		for _, master := range [][2]uint64{{m.self(), 0}, {m.self(), 2}, {m.self() + uint64(abi.NextGeneration), 1}} {
			h, err := m.allocate(1, master[0], master[1], func(t task) { t.note("it ran") })
			m.want("no such master", err, abi.ErrNoMaster)
			m.want("the task", m.life(h), abi.LifeGone)
		}
		_, err := m.allocate(1, m.self(), 1, func(task) {})
		m.want("it ends before it is activated", err, abi.ErrActivation)
	})
}
