package abi

// This file is what a checked program's heap shares with the host, which looks for its leaks.

// The heap's shadow has one byte for each Granule from ProgramBase on. A value below Granule is the number
// of bytes at the granule's end that are not in use, so the shadow of the globals is 0 without being written.
const (
	Granule             = 16
	HeapShadow     Addr = CheckBase + 32<<30 + 53<<12
	HeapShadowSize      = (ProgramEnd - ProgramBase) / Granule
)

// StoredStacks is an array of 32-bit words. A stored stack is the index of a word that
// its number of frames follows, and then their return addresses. 0 is the empty one.
const StoredStacks Addr = CheckBase + 33<<30 + 11<<12

// The shadow of a granule of which no byte is in use.
const (
	ShadowUnused = Granule + iota // between blocks, or never given out
	ShadowFreed                   // it is, or was, part of a freed block
	ShadowHeader                  // the next granule is the first of a block that is in use or in quarantine
)

// BlockHeader stands just before each block of a checked program's heap.
type BlockHeader struct {
	Size        uint32
	Lead        uint32 // the bytes that are set aside before the block, the header's included
	AllocatedAt uint32 // a stored stack
	FreedAt     uint32
	AllocatedBy Handle
	FreedBy     Handle // 0 while the block is in use
}
