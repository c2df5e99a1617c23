package inspect

import (
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Regions is the memory map alone, which costs far less than Take.
func Regions(mem *dualport.Memory) []snapshot.Region {
	return machine{Memory: mem}.Regions(min(mem.Tables().Used, abi.MaxTasks-1))
}
