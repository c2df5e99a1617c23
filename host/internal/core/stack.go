package core

import "github.com/concurrent-c/backplane/internal/snapshot"

// StackFrom returns as much of p's stack, from an address upwards, as GuessCallers needs.
func (c *Core) StackFrom(p *snapshot.Process, from snapshot.Hex) []byte {
	r := c.Region(p.SBC, from)
	if r == nil {
		return nil
	}
	stack := make([]byte, min(uint64(r.Address-from)+r.Size, snapshot.MaxStackSearched))
	if c.Read(p.SBC, from, stack) != nil {
		return nil
	}
	return stack
}
