package inspect

import (
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// TakeWithoutSource is Take for a program from another computer. It quotes no source lines,
// since the program could name any file of this computer as its source.
func TakeWithoutSource(mem *dualport.Memory, info *debuginfo.Info) *snapshot.Snapshot {
	return snapshot.Take(sourceless{machine{mem, info}})
}

type sourceless struct{ machine }

func (sourceless) Source(string) string { return "" }
