//go:build tamago

package virt

import (
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// The serial line's UART is a PCI card, so it has no address until it is given one.
const (
	pciPorts   = 0x0300_0000 // the window onto I/O ports
	pciConfig  = 0x3000_0000 + memmap.SerialSlot<<15
	pciCommand = pciConfig + 0x04
	pciBAR0    = pciConfig + 0x10

	pciDecodePorts = 1
)

// initSerial does what firmware would. It then sends one byte, which tells the host that input may come.
func initSerial() {
	const (
		uart          = memmap.DeviceBase + abi.SerialBase
		divisorAccess = 0x80
		eightBits     = 0x03
		fifoOf14      = 0xc1 // on, with an interrupt at 14 bytes or after a pause
	)
	Store32(memmap.DeviceBase+pciBAR0, uint32(abi.SerialBase-pciPorts))
	Store32(memmap.DeviceBase+pciCommand, pciDecodePorts)
	Store8(uart+uartLineControl, divisorAccess)
	Store8(uart+uartData, 1) // 115,200 baud
	Store8(uart+uartLineControl, eightBits)
	Store8(uart+uartFIFOControl, fifoOf14)
	Store8(uart+uartData, 0)
}
