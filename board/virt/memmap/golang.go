package memmap

import "github.com/concurrent-c/backplane/internal/abi"

// GoWindow is the address of an SBC's window.
func GoWindow(sbc int) abi.Addr {
	return abi.GoHeapBase + abi.Addr(abi.GoHeapSize) + abi.Addr(sbc)*abi.GoWindowSize
}

// GoPlaceSymbol names three words of local memory, about the latest goroutine to
// idle in the kernel or to fail: its g, its pc, and how far its sp is from the top of its stack.
const GoPlaceSymbol = "github.com/concurrent-c/backplane/board/virt.place"

// GoCaptureBase lies behind the Console.
const GoCaptureBase = abi.ConsoleBase + 3*abi.MiB

// GoTrapSymbol names an abi.Context in local memory. While its Trapped is not 0, the
// hart is handling an interrupt of a Go program, and it holds the interrupted registers.
const GoTrapSymbol = "github.com/concurrent-c/backplane/board/virt.trapped"
