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
	store32(memmap.DeviceBase+pciBAR0, uint32(abi.SerialBase-pciPorts))
	store32(memmap.DeviceBase+pciCommand, pciDecodePorts)
	store8(uart+uartLineControl, divisorAccess)
	store8(uart+uartData, 1) // 115,200 baud
	store8(uart+uartLineControl, eightBits)
	store8(uart+uartFIFOControl, fifoOf14)
	store8(uart+uartData, 0)
}
