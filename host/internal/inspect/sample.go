package inspect

import (
	"iter"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/trace"
)

func (m machine) Unwind(sample trace.Sample) iter.Seq[snapshot.Frame] {
	if m.Boot().Go {
		return func(yield func(snapshot.Frame) bool) {
			for _, pc := range sample {
				if pc == 0 || !yield(m.info.Place(abi.Addr(pc-1)).ForSnapshot()) {
					return
				}
			}
		}
	}
	c := new(abi.Context)
	c.X[abi.PC], c.X[abi.SP], c.X[abi.S0] = sample.Registers()
	return debuginfo.ForSnapshot(m.info.Backtrace(c, sample.Word))
}
