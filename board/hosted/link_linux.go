package hosted

import (
	"fmt"
	"os"
	"syscall"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// link is nil unless a node has started this process. The programs that it starts in turn are no machines.
var link = openLink()

func openLink() *abi.Link {
	if os.Getenv(abi.LinkVariable) == "" {
		return nil
	}
	os.Unsetenv(abi.LinkVariable)
	memory, err := syscall.Mmap(abi.LinkMemoryFD, 0, int(unsafe.Sizeof(abi.Link{})), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
	if err != nil {
		refuse(abi.LinkVariable + " is set, but no node has started this program")
	}
	link := (*abi.Link)(unsafe.Pointer(&memory[0]))
	if link.Version != abi.LinkVersion {
		refuse("to run on several machines, the module must require the release of Backplane that runs it")
	}
	for fd := abi.LinkMemoryFD; fd <= abi.LinkRemainsFD; fd++ {
		syscall.CloseOnExec(fd)
	}
	return link
}

func refuse(reason string) {
	fmt.Fprintln(os.Stderr, "backplane:", reason)
	os.Exit(abi.StatusNotStarted)
}

// joinNode connects the doorbells, if there is a node.
func (m *Machine) joinNode() {
	if link == nil {
		return
	}
	m.Link, m.Tables.Boot.Linked = link, true
	m.ringNode = func() { syscall.Write(abi.LinkDoorbellFD, []byte{1, 7: 0}) }
	go m.hearNode()
}

// hearNode is DoorbellFunction.
func (m *Machine) hearNode() {
	wake := os.NewFile(abi.LinkWakeFD, "link")
	for count := make([]byte, 8); ; m.Raise(HostIRQ) {
		if _, err := wake.Read(count); err != nil {
			return
		}
	}
}

// IsLaterMachine reports whether this process is one of several machines, and not the first.
func IsLaterMachine() bool { return link != nil && link.Machine != 0 }
