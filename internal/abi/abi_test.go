package abi

import (
	"testing"
	"unsafe"
)

func TestSizesThatIndexingReliesOn(t *testing.T) {
	for name, sizes := range map[string][2]uintptr{
		"Task":         {unsafe.Sizeof(Task{}), 1024},
		"Call":         {unsafe.Sizeof(Call{}), 64},
		"WaitingOffer": {unsafe.Sizeof(WaitingOffer{}), 64},
		"Special":      {unsafe.Sizeof(Special{}), 8},
		"Queue":        {unsafe.Sizeof(Queue{}), 64},
	} {
		if sizes[0] != sizes[1] {
			t.Errorf("%s has %d bytes, want %d", name, sizes[0], sizes[1])
		}
	}
}

func TestWhatSBCsWriteStandsOnLinesOfItsOwn(t *testing.T) {
	var tables *Tables
	for name, size := range map[string]uintptr{
		"an SBC": unsafe.Sizeof(SBC{}), "an inbox": unsafe.Sizeof(Inbox{}), "a pool": unsafe.Sizeof(Pool{}),
		"the SBCs": unsafe.Offsetof(tables.SBCs), "the inboxes": unsafe.Offsetof(tables.Inboxes), "the tasks": unsafe.Offsetof(tables.Tasks),
		"the pools": unsafe.Offsetof(tables.Pools), "the queues": unsafe.Offsetof(tables.Queues), "the offers": unsafe.Offsetof(tables.Offers),
		"twice the calls' offset": 2 * unsafe.Offsetof(tables.Calls),
	} {
		if size%LineSize != 0 {
			t.Errorf("%s: %d is no multiple of %d", name, size, LineSize)
		}
	}
}

func TestWhatARendezvousWritesSharesOneCacheLine(t *testing.T) {
	if end := unsafe.Offsetof(Task{}.Arrivals) + 8; end > 64 {
		t.Errorf("in a task it takes %d bytes", end)
	}
	if end := unsafe.Offsetof(SBC{}.Spins) + 8; end > 64 {
		t.Errorf("in an SBC it takes %d bytes", end)
	}
}
