package paging

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

var tables [memmap.PageTableSize / abi.PageSize]Table

// emptyPool returns a pool, and the function that empties it again.
func emptyPool() (Pool, func()) {
	next := FirstFree
	return Pool{&tables, &next}, func() { clear(tables[:(next-memmap.PageTableBus)/abi.PageSize]) }
}

// A page is where an address leads. The zero value is a page fault.
type page struct {
	bus    uint64
	access Access
	size   uint64
}

// translate walks the tables as a hart does in Sv48.
func translate(sbc int, addr uint64) page {
	const flags, readOrExecute = 0x3ff, 0b1010
	table := &tables[sbc]
	for shift := 39; shift >= 12; shift -= 9 {
		entry, size := table[addr>>shift&511], uint64(1)<<shift
		bus := entry >> 10 << 12
		switch {
		case entry&1 == 0, entry&readOrExecute != 0 && bus%size != 0:
			return page{}
		case entry&readOrExecute != 0:
			return page{bus + addr%size, Access(entry & flags), size}
		}
		table = &tables[(bus-uint64(memmap.PageTableBus))>>12]
	}
	return page{}
}

func TestARegionIsMappedExactlyForOneSBC(t *testing.T) {
	pages := rapid.Custom(func(t *rapid.T) uint64 {
		return rapid.Uint64Range(0, 2).Draw(t, "large")<<21 + rapid.SampledFrom([]uint64{0, 0, 1, 511}).Draw(t, "small")<<12
	})
	rapid.Check(t, func(t *rapid.T) {
		p, empty := emptyPool()
		defer empty()
		addr := rapid.SampledFrom([]uint64{abi.GiB, 2*abi.GiB - 2*abi.MiB, 512*abi.GiB - 2*abi.MiB}).Draw(t, "base") + pages.Draw(t, "addr")
		bus, size := 2*abi.GiB+pages.Draw(t, "bus"), abi.PageSize+pages.Draw(t, "size")
		sbc, access := rapid.IntRange(0, abi.MaxSBCs-1).Draw(t, "sbc"), rapid.SampledFrom([]Access{Code, Data}).Draw(t, "access")
		p.Map(sbc, memmap.Region{Addr: abi.Addr(addr), Bus: memmap.Bus(bus), Size: size}, access)
		for offset := uint64(abi.PageSize - 1); offset < size; offset += abi.PageSize {
			if got := translate(sbc, addr+offset); got.bus != bus+offset || got.access != access {
				t.Fatalf("offset %#x leads to %+v", offset, got)
			}
		}
		if translate(sbc, addr-1) != (page{}) || translate(sbc, addr+size) != (page{}) || translate(sbc^1, addr) != (page{}) {
			t.Fatal("more than the region is mapped")
		}
	})
}

func TestTheLargestPagesAreUsed(t *testing.T) {
	p, empty := emptyPool()
	defer empty()
	const start = abi.GiB - 2*abi.MiB - abi.PageSize
	p.Map(0, memmap.Region{Addr: start, Bus: start + abi.GiB, Size: 2*abi.GiB + abi.PageSize - start}, Data)
	for addr, want := range map[uint64]uint64{start: abi.PageSize, abi.GiB - 1: 2 * abi.MiB, abi.GiB: abi.GiB, 2 * abi.GiB: abi.PageSize} {
		if got := translate(0, addr).size; got != want {
			t.Errorf("%#x is in a page of %#x bytes, want %#x", addr, got, want)
		}
	}
}

func TestASharedRangeIsMappedForAllAtOnce(t *testing.T) {
	p, empty := emptyPool()
	defer empty()
	const rootEntry, sbcs = 512 * abi.GiB, 3
	p.Share(sbcs, rootEntry, 2*rootEntry)
	for _, addr := range []uint64{rootEntry, 3*rootEntry - abi.PageSize} {
		p.Map(1, memmap.Region{Addr: abi.Addr(addr), Bus: abi.GiB, Size: abi.PageSize}, Data)
		for sbc := range sbcs + 1 {
			if mapped := translate(sbc, addr).bus == abi.GiB; mapped != (sbc < sbcs) {
				t.Errorf("%#x on SBC %d: mapped is %v", addr, sbc, mapped)
			}
		}
	}
}

func TestCodeIsNotWritableAndDataNotExecutable(t *testing.T) {
	const read, write, execute = 1 << 1, 1 << 2, 1 << 3
	if Code&(read|write|execute) != read|execute || Data&(read|write|execute) != read|write {
		t.Errorf("code is %08b and data %08b", Code, Data)
	}
}
