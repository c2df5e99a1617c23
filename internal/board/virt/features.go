//go:build tamago

//lint:file-ignore U1000 this file is for features_riscv64.s

package virt

import "github.com/concurrent-c/backplane/internal/abi"

// A store of status<<16 | finisherFail to the machine's test device makes QEMU exit with that status.
const (
	finisherBus  = 0x10_0000
	finisherFail = 0x3333

	lacksZba  = abi.LacksZba
	lacksZbb  = abi.LacksZbb
	lacksZbs  = abi.LacksZbs
	lacksSstc = abi.LacksSstc
	lacksSv48 = abi.LacksSv48
)
