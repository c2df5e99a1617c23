//go:build tamago

//lint:file-ignore U1000 this file is for features_riscv64.s

package virt

import (
	"github.com/concurrent-c/backplane/board/virt/memmap"
)

// A store of status<<16 | finisherFail to the machine's test device makes QEMU exit with that status.
const (
	finisherBus  = 0x10_0000
	finisherFail = 0x3333

	lacksZba  = memmap.LacksZba
	lacksZbb  = memmap.LacksZbb
	lacksZbs  = memmap.LacksZbs
	lacksSstc = memmap.LacksSstc
	lacksSv48 = memmap.LacksSv48
)
