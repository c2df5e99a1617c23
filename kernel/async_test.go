//go:build !tamago

package kernel

import (
	"testing"

	"github.com/concurrent-c/backplane/internal/abi"
)

func TestBlocksThatOneSBCHasFreedServeAnother(t *testing.T) {
	const large = 512 * abi.KiB
	boot(t, 4, noSlices, func(m task) {
		block := uint64(m.Machine.Alloc(large))
		accepted := func(sbc int64, calls int, size uint64) (n int) {
			server := m.create(sbc, 0, task.block)
			for n < calls && m.do(abi.OpSend, server, uint64(serverType), 0, block, size) == ok {
				n++
			}
			m.do(abi.OpAbort, server)
			return n
		}
		for sbc := range int64(4) {
			m.want("a quarter of the room", accepted(sbc, 128, large), 128)
		}
		m.want("calls of another size", accepted(0, 100, large/2), 100)
	}).expect(abi.Exited)
}
