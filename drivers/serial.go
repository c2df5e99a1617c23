package drivers

import (
	"fmt"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

// A Serial is a client's handle on the serial line's driver. It is a plain value, which may be passed to other tasks.
type Serial struct{ driver serialDriver }

type serialDriver struct {
	tasks.Process
	Poll         tasks.Trans[int, []byte]
	Read         tasks.Trans[int, []byte] // waits for a byte
	CountReaders tasks.Trans[int, tasks.None]
	Write        tasks.Trans[[]byte, tasks.None]
	Drain        tasks.Trans[tasks.None, tasks.None] // waits until all bytes have left
	Interrupt    tasks.Trans[tasks.None, tasks.None]
}

var theSerial driver[serialDriver]

// OpenSerial starts the serial line's driver, unless it is running already.
func OpenSerial(t *tasks.Task) (Serial, error) {
	if err := probeSerial(); err != nil {
		return Serial{}, err
	}
	process, err := smp.Call(t, driverSBC, startSerial, tasks.None{})
	if err == nil && process == (serialDriver{}) {
		err = fmt.Errorf("%w for the serial line's driver", tasks.ErrNoRoom)
	}
	return Serial{process}, err
}

func startSerial(t *tasks.Task, _ tasks.None) serialDriver { return theSerial.running(t, serveSerial) }

// Read waits for at least one byte, and returns how many it has put in p.
func (s Serial) Read(t *tasks.Task, p []byte) (int, error) { return s.ReadWithin(t, abi.Forever, p) }

// ReadWithin is Read with a limit on the wait, after which the error is [tasks.ErrTimeout].
func (s Serial) ReadWithin(t *tasks.Task, limit time.Duration, p []byte) (int, error) {
	data, err := s.driver.Poll.Call(t, len(p))
	if err == nil && len(data) == 0 && len(p) != 0 {
		s.driver.CountReaders.Call(t, 1) // if the driver has gone, the next call says so
		defer s.driver.CountReaders.Call(t, -1)
		data, err = s.driver.Read.CallWithin(t, limit, len(p))
	}
	return copy(p, data), err
}

// Write returns once all of p has left the UART. The bytes of two calls are never mixed.
func (s Serial) Write(t *tasks.Task, p []byte) error {
	_, err := s.driver.Write.Call(t, p)
	if err == nil {
		_, err = s.driver.Drain.Call(t, tasks.None{})
	}
	return err
}

type uartRegister int

const (
	uartData   uartRegister = 0
	uartEnable uartRegister = 1
	uartStatus uartRegister = 5
)

const (
	onReceive, onRoom             = 1, 2             // in uartEnable
	hasReceived, hasRoom, allSent = 0x01, 0x20, 0x40 // in uartStatus

	// The UART has no interrupt for the moment when its last byte has left, so the driver looks this often.
	lastBytePoll = 200 * time.Microsecond
)

// receive needs no buffer but the UART's FIFO, because the far end sends only when that has room.
func receive(size int) (data []byte) {
	for len(data) < size && uartStatus.load()&hasReceived != 0 {
		data = append(data, uartData.load())
	}
	return data
}

// serveSerial waits for an interrupt only on a client's behalf. Otherwise it would keep a deadlock from being reported.
func serveSerial(t *tasks.Task, self serialDriver, none tasks.None) {
	var (
		readers int // that wait in Read, or are about to
		unsent  []byte
	)
	uartEnable.store(0)
	must(tasks.Associate(t, SerialIRQ, self.Interrupt))
	t.Activated()
	for {
		status := uartStatus.load()
		for ; len(unsent) != 0 && status&hasRoom != 0; status = uartStatus.load() {
			uartData.store(unsent[0])
			unsent = unsent[1:]
		}
		var awaited byte
		if readers > 0 && status&hasReceived == 0 {
			awaited |= onReceive
		}
		if status&hasRoom == 0 {
			awaited |= onRoom
		}
		uartEnable.store(awaited)
		must(t.Select(
			self.Poll.Case(receive),
			self.Read.Case(receive).If(status&hasReceived != 0),
			self.CountReaders.Case(func(change int) tasks.None { readers += change; return none }),
			self.Write.Case(func(data []byte) tasks.None { unsent = data; return none }).If(len(unsent) == 0),
			self.Drain.Case(func(tasks.None) tasks.None { return none }).If(status&allSent != 0),
			self.Interrupt.Case(func(tasks.None) tasks.None { uartEnable.store(0); return none }).If(awaited != 0),
			tasks.After(lastBytePoll, nil).If(status&(hasRoom|allSent) == hasRoom),
			tasks.Terminate()))
	}
}
