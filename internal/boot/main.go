//go:build tamago

// Boot is the image that every SBC runs.
package main

import (
	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/kernel"
)

func main() {
	k := kernel.New(virt.SBC)
	virt.SBC.JoinTurns()
	k.Run()
}
