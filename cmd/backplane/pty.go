package main

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/creack/pty"
	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// ptyLinger is how long the command waits at its end for the last bytes to be read from the pseudo-terminal.
const ptyLinger = time.Second

// serialPty makes a raw pseudo-terminal, prints its name, and returns its master. The command
// keeps the other side open too, so that terminal programs may come and go.
var serialPty = sync.OnceValues(func() (*os.File, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("making a pseudo-terminal: %w", err)
	}
	defer master.Close()
	// A file has deadlines only if it is made from a descriptor that does not block.
	fd, err := unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err == nil {
		_, err = term.MakeRaw(int(slave.Fd()))
		err = errors.Join(err, unix.SetNonblock(fd, true))
	}
	if err != nil {
		slave.Close()
		return nil, fmt.Errorf("setting up %s: %w", slave.Name(), err)
	}
	fmt.Fprintln(os.Stderr, "backplane: the serial line is", slave.Name())
	cobra.OnFinalize(func() { awaitReader(slave) })
	return os.NewFile(uintptr(fd), "pseudo-terminal"), nil
})

// awaitReader waits while a terminal has unread input, which closing its master would discard.
func awaitReader(slave *os.File) {
	for limit := time.Now().Add(ptyLinger); time.Now().Before(limit); time.Sleep(time.Millisecond) {
		if n, err := unix.Poll([]unix.PollFd{{Fd: int32(slave.Fd()), Events: unix.POLLIN}}, 0); n == 0 && err == nil {
			return
		}
	}
}
