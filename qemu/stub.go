package qemu

import (
	"bufio"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/internal/util/rsp"
)

const (
	// replyTimeout bounds the wait for a reply that should be immediate.
	replyTimeout = time.Minute

	maxWrite  = 1024 // bytes of memory in one packet
	batchSize = 128  // packets sent ahead of their replies
)

// Stub is the line to QEMU's own debugger, which knows harts and nothing of the
// kernel. It serves one goroutine at a time. After its first error it does
// nothing, and Err returns that error.
//
// Only Pause and Stops are for a running machine. QEMU needs no acknowledgements.
type Stub struct {
	machine  *Machine
	line     net.Conn
	replies  chan string
	stops    chan int
	prepared bool
	firstCSR int
	err      error
}

func newStub(m *Machine, line net.Conn, onStop func()) *Stub {
	s := &Stub{machine: m, line: line, replies: make(chan string, batchSize), stops: make(chan int, 1)}
	go s.listen(onStop)
	return s
}

// listen ends when QEMU does.
func (s *Stub) listen(onStop func()) {
	defer s.line.Close()
	defer close(s.replies)
	defer close(s.stops)
	for in := bufio.NewReader(s.line); ; {
		packet, err := rsp.Read(in)
		if err != nil || strings.HasPrefix(packet, "W") { // W announces QEMU's exit
			return
		}
		if _, thread, ok := strings.Cut(packet, "thread:"); ok && packet[0] == 'T' {
			thread, _, _ = strings.Cut(thread, ";")
			n, _ := strconv.ParseUint(thread, 16, 8)
			if onStop != nil {
				onStop()
			}
			s.stops <- max(int(n), 1) - 1
		} else {
			s.replies <- packet
		}
	}
}

// Err returns the first error.
func (s *Stub) Err() error { return s.err }

func (s *Stub) write(data []byte) {
	if s.err != nil {
		return
	}
	if _, err := s.line.Write(data); err != nil {
		s.lostLine()
	}
}

// lostLine waits for QEMU to go, and takes its reason for the error.
func (s *Stub) lostLine() {
	select {
	case <-s.machine.Ended():
		s.err = s.machine.Err()
	case <-time.After(replyTimeout):
		s.err = errors.New("QEMU has closed the debugger's line")
	}
}

func receive[T any](s *Stub, from <-chan T) (value T) {
	if s.err != nil {
		return value
	}
	select {
	case value, open := <-from:
		if !open {
			s.lostLine()
		}
		return value
	case <-time.After(replyTimeout):
		s.err = errors.New("QEMU does not answer")
		return value
	}
}

// ask returns a reply for each packet.
func (s *Stub) ask(packets ...string) (replies []string) {
	if !s.prepared {
		// QEMU serves single registers only after the client has read their description.
		s.prepared = true
		s.ask("qXfer:features:read:target.xml:0,1", "Qqemu.PhyMemMode:1")
	}
	for batch := range slices.Chunk(packets, batchSize) {
		var data []byte
		for _, packet := range batch {
			data = rsp.Append(data, packet)
		}
		s.write(data)
		for _, packet := range batch {
			reply := receive(s, s.replies)
			if s.err == nil && (reply == "" || reply[0] == 'E') {
				s.err = fmt.Errorf("QEMU refuses %.40q with %q", packet, reply)
			}
			replies = append(replies, reply)
		}
	}
	return replies
}

// Run starts every hart, and the clock.
func (s *Stub) Run() { s.write(rsp.Append(nil, "vCont;c")) }

// Stops delivers one value for each Run: a hart that has probably met a breakpoint
// or a watchpoint. When several do at once, QEMU may stop again later for no reason.
// It is closed when QEMU has gone.
func (s *Stub) Stops() <-chan int { return s.stops }

// Pause stops the harts and the clock, and takes that Run's value from Stops.
func (s *Stub) Pause() {
	s.write([]byte(rsp.Interrupt))
	receive(s, s.stops)
}

// Step runs one instruction on one hart, ignoring interrupts and breakpoints.
func (s *Stub) Step(hart int) {
	// QEMU may report a spurious stop before the instruction has run, so try again if the pc
	// has not moved. An instruction that jumps to itself is then repeated, which is harmless.
	for before, tries := s.PC(hart), 0; tries < 3; tries++ {
		s.write(rsp.Append(nil, fmt.Sprintf("vCont;s:%x", hart+1)))
		if receive(s, s.stops); s.PC(hart) != before {
			return
		}
	}
}

func selectHart(hart int) string { return fmt.Sprintf("Hg%x", hart+1) }

func (s *Stub) decode(text string, words []uint64) {
	if s.err == nil {
		s.err = rsp.Unhex(text, words)
	}
}

// PC returns a hart's program counter.
func (s *Stub) PC(hart int) uint64 { return s.register(hart, rsp.PC) }

func (s *Stub) register(hart, n int) uint64 {
	var value [1]uint64
	s.decode(s.ask(selectHart(hart), fmt.Sprintf("p%x", n))[1], value[:])
	return value[0]
}

// Registers returns a hart's registers. Those for floating point are slow, and optional.
func (s *Stub) Registers(hart int, floating bool) (r rsp.Registers) {
	packets := []string{selectHart(hart), "g"}
	for n := rsp.F0; floating && n < rsp.NumRegs; n++ {
		packets = append(packets, fmt.Sprintf("p%x", n))
	}
	replies := s.ask(packets...)
	s.decode(replies[1], r[:rsp.F0])
	if floating {
		s.decode(strings.Join(replies[2:], ""), r[rsp.F0:])
	}
	return r
}

// SetRegisters is the reverse of Registers.
func (s *Stub) SetRegisters(hart int, r rsp.Registers, floating bool) {
	packets := []string{selectHart(hart), "G" + rsp.Hex(r[:rsp.F0]...)}
	for n := rsp.F0; floating && n < rsp.NumRegs; n++ {
		packets = append(packets, fmt.Sprintf("P%x=%s", n, rsp.Hex(r[n])))
	}
	s.ask(packets...)
}

// Write stores at a bus address as a hart would: a device sees it, and stale
// translations of code are dropped.
func (s *Stub) Write(bus uint64, data []byte) {
	for part := range slices.Chunk(data, maxWrite) {
		s.ask(fmt.Sprintf("M%x,%x:%x", bus, len(part), part))
		bus += uint64(len(part))
	}
}

// Read loads width bytes at each bus address, as a hart would: a device sees it.
func (s *Stub) Read(addresses []uint64, width int) (values [][]byte) {
	var packets []string
	for _, bus := range addresses {
		packets = append(packets, fmt.Sprintf("m%x,%x", bus, width))
	}
	for _, reply := range s.ask(packets...) {
		value, err := hex.DecodeString(reply)
		values, s.err = append(values, value), cmp.Or(s.err, err)
	}
	return values
}

// SetBreakpoints adds and removes breakpoints, for all harts. They leave memory as it is.
func (s *Stub) SetBreakpoints(add, remove []uint64) {
	var packets []string
	for _, addr := range add {
		packets = append(packets, fmt.Sprintf("Z0,%x,2", addr))
	}
	for _, addr := range remove {
		packets = append(packets, fmt.Sprintf("z0,%x,2", addr))
	}
	s.ask(packets...)
}

// A Range is some bytes at a virtual address.
type Range struct{ Addr, Size uint64 }

// SetWatchpoints removes and adds watchpoints, for all harts. One stops a hart before
// an instruction that would write any of its bytes, and it stops a Step too.
func (s *Stub) SetWatchpoints(add, remove []Range) {
	var packets []string
	for _, r := range remove {
		packets = append(packets, fmt.Sprintf("z2,%x,%x", r.Addr, r.Size))
	}
	for _, r := range add {
		packets = append(packets, fmt.Sprintf("Z2,%x,%x", r.Addr, r.Size))
	}
	s.ask(packets...)
}
