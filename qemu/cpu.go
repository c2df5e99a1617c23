package qemu

import (
	"fmt"

	"github.com/concurrent-c/backplane/board/virt/memmap"
)

// cpu names the extensions that the board needs, whatever QEMU's default is. It
// cannot name Sv48, for which QEMU 7.2 has no property. The board checks them all.
const cpu = "rv64,zba=on,zbb=on,zbs=on,sstc=on"

var features = map[int]string{
	memmap.LacksZba:  "the Zba extension",
	memmap.LacksZbb:  "the Zbb extension",
	memmap.LacksZbs:  "the Zbs extension",
	memmap.LacksSstc: "the Sstc timer",
	memmap.LacksSv48: "Sv48 paging",
}

// lackingFeature explains QEMU's exit status, if it came from the board's check of the CPU.
func lackingFeature(status int) error {
	feature, ok := features[status]
	if !ok {
		return nil
	}
	return fmt.Errorf("QEMU's CPU lacks %s, which the kernel needs: use a QEMU that obeys -cpu %s and has Sv48", feature, cpu)
}
