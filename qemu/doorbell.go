package qemu

import "golang.org/x/sys/unix"

// Doorbell delivers one value if the machine has signalled the host since the last value was taken.
func (m *Machine) Doorbell() <-chan struct{} { return m.doorbell }

// Notify signals the machine through the doorbell. It never blocks: if the line
// is full, the machine has a signal pending already.
func (m *Machine) Notify() {
	if line, err := m.bell.SyscallConn(); err == nil {
		line.Control(func(fd uintptr) { unix.Sendto(int(fd), []byte{0}, unix.MSG_DONTWAIT|unix.MSG_NOSIGNAL, nil) })
	}
}

// readDoorbell feeds Doorbell until the line closes.
func (m *Machine) readDoorbell() {
	for buffer := make([]byte, 4096); ; {
		if _, err := m.bell.Read(buffer); err != nil {
			return
		}
		select {
		case m.doorbell <- struct{}{}:
		default:
		}
	}
}
