package gdb

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/util/rsp"
)

// Replies.
const (
	done        = "OK"
	refused     = "E01"
	unsupported = ""
)

// A session is one gdb's connection.
type session struct {
	target  *control.Target
	console Console
	info    *debuginfo.Info
	conn    net.Conn
	life    context.Context // ends when either side hangs up

	// Ctrl-C ends running. One that comes between two of gdb's steps is kept for the next.
	mu      sync.Mutex
	running context.Context
	cancel  context.CancelFunc

	thread        abi.TaskID // whose registers gdb is looking at
	breakpoints   map[abi.Addr]int
	watchpoints   map[watchpoint]int
	watchedSBCs   map[watchpoint]int // see watchpoint
	writer        abi.TaskID         // the thread that gdb will now step over its store; see resume
	threads       string             // the list, while gdb reads it in parts
	steps         int                // since all processes last ran
	loop          loop
	faultReported bool // gdb has been told of a fault
	leaving       bool
}

func serve(ctx context.Context, target *control.Target, console Console, conn net.Conn) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { conn.Close() })
	s := &session{
		target: target, console: console, info: debuginfo.New(target.Program().ELF), conn: conn, life: ctx,
		breakpoints: map[abi.Addr]int{}, watchpoints: map[watchpoint]int{}, watchedSBCs: map[watchpoint]int{},
	}
	defer s.removeBreakpoints()
	s.clearInterrupt()
	target.Stop()

	requests := make(chan string)
	go func() {
		defer cancel()
		s.read(requests)
	}()
	for packet := range requests {
		if reply := s.answer(packet); packet != "k" {
			s.send(reply)
		}
		if s.leaving {
			return
		}
	}
}

// read acknowledges and passes on packets until gdb hangs up.
func (s *session) read(requests chan<- string) {
	defer close(requests)
	for in, acks := bufio.NewReader(s.conn), true; ; {
		packet, err := rsp.Read(in)
		switch {
		case errors.Is(err, rsp.ErrGarbled):
			s.conn.Write([]byte("-"))
			continue
		case err != nil:
			return
		case packet == rsp.Interrupt:
			s.interrupt()
			continue
		case acks:
			s.conn.Write([]byte("+"))
			acks = packet != "QStartNoAckMode"
		}
		select {
		case requests <- packet:
		case <-s.life.Done():
			return
		}
	}
}

func (s *session) interrupt() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cancel()
}

// clearInterrupt forgets an interrupt that has been reported.
func (s *session) clearInterrupt() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running, s.cancel = context.WithCancel(s.life)
}

func (s *session) send(packet string) { s.conn.Write(rsp.Append(nil, packet)) }

// Write prints on gdb's console. gdb allows it while it waits for a stop, or for a monitor command.
func (s *session) Write(text []byte) (int, error) {
	for part := range slices.Chunk(text, 1024) {
		s.send(fmt.Sprintf("O%x", part))
	}
	return len(text), nil
}

func (s *session) answer(packet string) string {
	name, rest := split(packet)
	switch name {
	case "qSupported":
		return fmt.Sprintf("PacketSize=%x;QStartNoAckMode+;qXfer:features:read+;qXfer:threads:read+;swbreak+;vContSupported+", rsp.MaxPacket/2)
	case "QStartNoAckMode":
		return done
	case "qAttached":
		return "0"
	case "qXfer":
		return s.transfer(rest)
	case "qRcmd":
		return s.monitor(rest)
	case "qC":
		return fmt.Sprintf("QC%x", s.thread)
	case "?":
		event, _ := s.target.Stop()
		return s.stopReply(event, s.stoppedThread(event), sigTrap)
	case "H":
		if id := threadID(strings.TrimPrefix(rest, "g")); id != 0 && rest[0] == 'g' {
			s.thread = id
		}
		return done
	case "T":
		return verdict(s.alive(threadID(rest)))
	case "g":
		return s.readRegisters()
	case "P":
		return verdict(s.writeRegister(rest))
	case "m":
		return s.readMemory(rest)
	case "M":
		return verdict(s.writeMemory(rest))
	case "Z", "z":
		return s.breakpoint(name == "Z", rest)
	case "vCont?":
		return "vCont;c;C;s;S;r"
	case "vCont":
		return s.resume(rest)
	case "D":
		s.removeBreakpoints()
		s.target.Continue()
		fallthrough
	case "k", "vKill":
		s.leaving = true
		return done
	}
	return unsupported
}

// split separates a packet's name, which is one letter or a word after q, Q or v, from the rest.
func split(packet string) (name, rest string) {
	if strings.IndexAny(packet, "qQv") != 0 {
		return packet[:min(len(packet), 1)], packet[min(len(packet), 1):]
	}
	if i := strings.IndexAny(packet, ":;,"); i >= 0 {
		return packet[:i], packet[i+1:]
	}
	return packet, ""
}

func verdict(ok bool) string {
	if ok {
		return done
	}
	return refused
}

// threadID returns 0 for any thread, for all, and for nonsense.
func threadID(text string) abi.TaskID {
	if n, err := strconv.ParseUint(text, 16, 16); err == nil {
		return abi.TaskID(n)
	}
	return 0
}

// pair reads two hexadecimal numbers with a comma between them.
func pair(text string) (a, b uint64, ok bool) {
	_, err := fmt.Sscanf(text, "%x,%x", &a, &b)
	return a, b, err == nil
}

// breakpoint serves software and hardware breakpoints alike, and watchpoints for writes.
func (s *session) breakpoint(insert bool, args string) string {
	kind, place, _ := strings.Cut(args, ",")
	if kind == "2" {
		return verdict(s.watchpoint(insert, place))
	}
	if kind != "0" && kind != "1" {
		return unsupported
	}
	n, _, ok := pair(place)
	addr := abi.Addr(n)
	switch id, known := s.breakpoints[addr]; {
	case !ok:
		return refused
	case insert && !known:
		b, err := s.target.BreakAt(addr)
		if err != nil {
			return refused
		}
		s.breakpoints[addr] = b.ID
	case !insert && known:
		s.target.Delete(id)
		delete(s.breakpoints, addr)
	}
	return done
}

// A watchpoint is known to gdb's protocol by its bytes.
type watchpoint struct{ addr, size uint64 }

// watchpoint sets or removes one. A Go program has a variable at the same address on each SBC, and gdb means that of its
// selected thread. But it sets each watchpoint anew whenever the program goes on, so the first choice is remembered.
func (s *session) watchpoint(insert bool, place string) bool {
	addr, size, ok := pair(place)
	w := watchpoint{addr, size}
	switch id, known := s.watchpoints[w]; {
	case ok && insert && !known:
		if _, chosen := s.watchedSBCs[w]; !chosen {
			s.watchedSBCs[w] = s.target.SBC(s.thread)
		}
		b, err := s.target.WatchAt(s.watchedSBCs[w], abi.Addr(addr), size)
		if err != nil {
			return false
		}
		s.watchpoints[w] = b.ID
	case ok && !insert && known:
		s.target.Delete(id)
		delete(s.watchpoints, w)
	}
	return ok
}

func (s *session) removeBreakpoints() {
	for _, id := range s.watchpoints {
		s.target.Delete(id)
	}
	clear(s.watchpoints)
	for _, id := range s.breakpoints {
		s.target.Delete(id)
	}
	clear(s.breakpoints)
}
