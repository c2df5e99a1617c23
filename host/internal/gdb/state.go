package gdb

import (
	"encoding/hex"
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
	"github.com/concurrent-c/backplane/internal/util/rsp"
)

func (s *session) alive(id abi.TaskID) bool { return s.target.Alive(id) }

// view describes the stopped machine.
func (s *session) view() *core.Core { return core.Capture(s.target.Inspect(s.info)) }

// The registers that mean something in a task that has called the kernel, and in a goroutine that is not running.
var (
	keptByCall      = []int{0, abi.SP, abi.TP, abi.S0, abi.A0, abi.A1, abi.A2, rsp.PC}
	keptByGoroutine = []int{0, abi.RA, abi.SP, abi.GoRoutine, rsp.PC}
)

func (s *session) readRegisters() string {
	c, kept := s.target.Context(s.thread), keptByCall
	if s.info.Go() {
		kept = keptByGoroutine
	}
	var text strings.Builder
	for n, value := range control.Registers(&c) {
		if c.Trapped != 0 || slices.Contains(kept, n) {
			text.WriteString(rsp.Hex(value))
		} else {
			text.WriteString("xxxxxxxxxxxxxxxx") // unavailable
		}
	}
	return text.String()
}

func (s *session) writeRegister(args string) bool {
	number, value, _ := strings.Cut(args, "=")
	c := s.target.Context(s.thread)
	registers := control.Registers(&c)
	n, err := strconv.ParseUint(number, 16, 8)
	if err != nil || n >= rsp.NumRegs || rsp.Unhex(value, registers[n:n+1]) != nil {
		return false
	}
	control.SetRegisters(&c, registers)
	return s.target.SetContext(s.thread, c) == nil
}

// readMemory may answer with less than was asked for; gdb then asks for the rest.
func (s *session) readMemory(args string) string {
	addr, size, ok := pair(args)
	for size = min(size, rsp.MaxPacket/4); ok && size != 0; size /= 2 {
		if data, ok := s.target.Read(s.thread, abi.Addr(addr), size); ok {
			return hex.EncodeToString(data)
		}
	}
	return refused
}

func (s *session) writeMemory(args string) bool {
	place, digits, _ := strings.Cut(args, ":")
	addr, size, ok := pair(place)
	data, err := hex.DecodeString(digits)
	return ok && err == nil && size == uint64(len(data)) && s.target.Write(s.thread, abi.Addr(addr), data) == nil
}

// transfer serves a part of a document: OBJECT:read:ANNEX:OFFSET,LENGTH.
func (s *session) transfer(args string) string {
	fields := strings.Split(args, ":")
	if len(fields) != 4 || fields[1] != "read" {
		return unsupported
	}
	offset, length, ok := pair(fields[3])
	if !ok {
		return refused
	}
	var document string
	switch fields[0] {
	case "features":
		document = description()
	case "threads":
		if offset == 0 {
			s.threads = s.listThreads()
		}
		document = s.threads
	default:
		return unsupported
	}
	rest := document[min(offset, uint64(len(document))):]
	if length = min(length, rsp.MaxPacket/4); length < uint64(len(rest)) {
		return "m" + rest[:length]
	}
	return "l" + rest
}

// description tells gdb the registers. With no operating system, it leaves single steps to the server.
func description() string {
	var text strings.Builder
	text.WriteString(`<target version="1.0"><architecture>riscv:rv64</architecture><osabi>none</osabi>`)
	text.WriteString(`<feature name="org.gnu.gdb.riscv.cpu">`)
	for n := range rsp.PC {
		fmt.Fprintf(&text, `<reg name="x%d" bitsize="64"/>`, n)
	}
	text.WriteString(`<reg name="pc" bitsize="64" type="code_ptr"/></feature><feature name="org.gnu.gdb.riscv.fpu">`)
	for n := range rsp.NumRegs - rsp.F0 {
		fmt.Fprintf(&text, `<reg name="f%d" bitsize="64" type="ieee_double"/>`, n)
	}
	return text.String() + "</feature></target>"
}

func (s *session) listThreads() string {
	var text strings.Builder
	escape := func(text string) string { return html.EscapeString(snapshot.Printable(text)) }
	for _, p := range s.view().Processes {
		if p.Finished {
			continue
		}
		state := p.State + ": " + p.Activity
		if place := report.Place(p.Place()); place != "" {
			state += ", at " + place
		}
		fmt.Fprintf(&text, `<thread id="%x" core="%x" name="%s">%s</thread>`, p.PID, p.SBC, escape(p.Type), escape(state))
	}
	if text.Len() == 0 { // between the last process and the exit handlers, which run as main
		fmt.Fprintf(&text, `<thread id="%x" name="main"/>`, abi.MainTask)
	}
	return "<threads>" + text.String() + "</threads>"
}

const monitorHelp = `monitor ps         say what each process is doing
monitor why [PID]  follow a process's waits, or find every cycle of waits
monitor locks      list locks and events, with their holders and waiters
monitor kill PID   abort a process and its descendants
`

// monitor serves gdb's command of that name.
func (s *session) monitor(digits string) string {
	line, _ := hex.DecodeString(digits)
	switch words := strings.Fields(string(line)); {
	case slices.Equal(words, []string{"ps"}):
		s.view().Report().Processes(s)
	case len(words) != 0 && (words[0] == "why" || words[0] == "locks"):
		s.console(s, strings.Join(words, " "))
	case len(words) == 2 && words[0] == "kill":
		if pid, err := strconv.ParseUint(words[1], 10, 32); err != nil {
			fmt.Fprintf(s, "%q is not a pid\n", words[1])
		} else if err := s.target.Kill(abi.TaskID(pid)); err != nil {
			fmt.Fprintln(s, err)
		}
	default:
		fmt.Fprint(s, monitorHelp)
	}
	return done
}
