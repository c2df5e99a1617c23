//go:build !tamago

package kernel

import (
	"slices"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Once a table is full, an SBC takes the free entries of the others.

// on runs f in a job on an SBC, and waits for it.
func (t task) on(sbc int64, f func(task)) {
	t.do(abi.OpJoin, t.start(0, sbc, 0, func(t task) int64 { f(t); return 0 }))
}

func TestAnotherSBCsFreeSlotsAreTaken(t *testing.T) {
	boot(t, 3, noSlices, func(m task) {
		// The tasks never run, so they cost the test nothing: they are dormant, and end with their master.
		function := uint64(m.Machine.Function(nil))
		for _, sbc := range []uint64{1, 2, 0} {
			level, count := uint64(m.do(abi.OpEnterMaster)), 0
			for {
				m.do(abi.OpNextDormant, 1)
				h := m.do(abi.OpSpawn, function, 0, 0, uint64(serverType), 0, sbc)
				if h < 0 {
					m.want("the refusal", h, abi.ErrNoTasks)
					break
				}
				if count++; count == 1 {
					m.want("its SBC", m.Call(abi.OpStatus, uint64(h))[2], sbc)
				}
			}
			m.want("tasks", count, abi.MaxTasks-2)
			m.do(abi.OpLeaveMaster, level)
		}
	}).expect(abi.Exited)
}

func TestAnotherSBCsFreeCallsAreTaken(t *testing.T) {
	boot(t, 2, noSlices, func(m task) {
		const room = 3
		m.tables.BlockBytes = abi.BlocksSize - interruptBlocks - room*abi.MinBlock // as if larger calls had the rest
		block := m.alloc()
		for _, sbc := range []int64{1, 0, 1} {
			server := m.create(sbc, 0, func(t task) { t.block() })
			send := func() abi.Error { return m.do(abi.OpSend, server, uint64(serverType), 0, block, 8) }
			for range room {
				m.want("a send", send(), ok)
			}
			m.want("one too many", send(), abi.ErrNoRoom)
			m.do(abi.OpAbort, server)
		}
	}).expect(abi.Exited)
}

func TestAnotherSBCsFreeOffersAreTaken(t *testing.T) {
	const perTask = 128
	boot(t, 2, noSlices, func(m task) {
		row := slices.Repeat([]abi.Offer{input(m.channel())}, perTask)
		for _, sbc := range []int64{1, 0} {
			var holders []uint64
			for range abi.MaxOffers / perTask {
				holders = append(holders, m.create(sbc, 1, func(t task) { t.note("an offer gave %d", placeOf(t.offer(forever, row...))) }))
			}
			m.on(sbc, func(task) {}) // it runs once they all wait
			m.want("one too many", placeOf(m.offer(time.Microsecond, row[0])), abi.ErrOffers)
			for _, holder := range holders {
				m.do(abi.OpAbort, holder)
			}
		}
	}).expect(abi.Exited)
}
