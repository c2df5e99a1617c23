// Package serial carries bytes between the machine's UART and the far end of its serial line.
package serial

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// writeTimeout is how long Sync waits for a far end that takes nothing.
	writeTimeout = 2 * time.Second
	syncPoll     = time.Millisecond
)

// A Line is a connected serial line.
type Line struct {
	far  io.ReadWriter
	qemu *net.UnixConn
	raw  syscall.RawConn // of qemu
	fail func(error)

	ready      chan struct{} // closed when the UART has been set up, or QEMU has gone
	inputEnded chan struct{}

	// mu guards the rest, and is held while the socket is read, which never waits.
	mu               sync.Mutex
	taken, delivered int       // bytes from the machine
	takenAt          time.Time // of the latest
	closed           bool
}

// Connect takes over the socket to QEMU's UART. It calls fail, which must not block,
// if the far end cannot be read or written. The caller must Close the line.
func Connect(qemu *net.UnixConn, far io.ReadWriter, fail func(error)) *Line {
	l := &Line{far: far, qemu: qemu, fail: fail, ready: make(chan struct{}), inputEnded: make(chan struct{})}
	l.raw, _ = qemu.SyscallConn() // it fails only for a nil connection
	go l.carryOutput()
	go l.carryInput()
	return l
}

// hasLeft reports whether an error only means that the far end has gone, as when a cable is pulled.
func hasLeft(err error) bool {
	kinds := []error{io.EOF, io.ErrClosedPipe, os.ErrClosed, net.ErrClosed, os.ErrDeadlineExceeded, syscall.EPIPE, syscall.ECONNRESET, syscall.EIO}
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

// carryInput waits for the UART to be set up, because that empties its FIFO.
// QEMU takes bytes only when the FIFO has room, so none is lost afterwards.
func (l *Line) carryInput() {
	defer close(l.inputEnded)
	<-l.ready
	for buffer := make([]byte, 4096); ; {
		n, err := l.far.Read(buffer)
		if _, gone := l.qemu.Write(buffer[:n]); gone != nil || hasLeft(err) {
			return
		}
		if err != nil {
			l.fail(fmt.Errorf("the far end of the serial line cannot be read: %w", err))
			return
		}
	}
}

// carryOutput drops the first byte, by which the kernel says that it has set the UART up.
func (l *Line) carryOutput() {
	buffer := make([]byte, 4096)
	n := l.take(buffer[:1])
	close(l.ready)
	for n != 0 {
		l.mu.Lock()
		l.delivered = l.taken
		l.mu.Unlock()
		if n = l.take(buffer); n != 0 {
			if _, err := l.far.Write(buffer[:n]); err != nil && !hasLeft(err) {
				l.fail(fmt.Errorf("the far end of the serial line cannot be written: %w", err))
			}
		}
	}
}

// take waits for bytes from the machine, and returns 0 if no more can come. It takes the line's lock.
func (l *Line) take(buffer []byte) (n int) {
	l.raw.Read(func(fd uintptr) bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		got, err := unix.Read(int(fd), buffer)
		n = max(got, 0)
		l.taken, l.takenAt = l.taken+n, time.Now()
		return err != unix.EAGAIN
	})
	return n
}

// Sync waits until the far end has all that the machine has sent so far. It gives up if the far
// end stops taking bytes, since nobody need be listening, or if ctx is done. It takes the line's lock.
func (l *Line) Sync(ctx context.Context) {
	var sent int
	l.raw.Control(func(fd uintptr) {
		l.mu.Lock()
		defer l.mu.Unlock()
		waiting, _ := unix.IoctlGetInt(int(fd), unix.SIOCINQ)
		sent = l.taken + waiting
	})
	for ctx.Err() == nil && l.isDelivering(sent) {
		time.Sleep(syncPoll)
	}
}

// isDelivering takes the line's lock, and reports whether the first sent bytes are still on their way.
func (l *Line) isDelivering(sent int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	stuck := l.delivered != l.taken && time.Since(l.takenAt) > writeTimeout
	return l.delivered < sent && !stuck && !l.closed
}

// Close leaves the far end open. If that has deadlines, Close ends the read that is under way,
// which would otherwise take bytes that are meant for the next machine.
func (l *Line) Close() {
	l.qemu.Close()
	l.mu.Lock()
	l.closed = true
	l.mu.Unlock()
	if far, ok := l.far.(interface{ SetReadDeadline(time.Time) error }); ok && far.SetReadDeadline(time.Now()) == nil {
		<-l.inputEnded
		far.SetReadDeadline(time.Time{})
	}
}
