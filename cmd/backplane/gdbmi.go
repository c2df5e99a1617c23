package main

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/concurrent-c/backplane/host"
)

// An editor speaks to gdb in its machine interface, where each line of output is a record. Any other
// text would break the records, so the compiler's messages and the program's output are made into records too.

// An editor has started this command as its gdb.
type editor struct {
	interpreter, tty string                  // its flags
	terminal         atomic.Pointer[os.File] // for the program's output
	records          records
}

func (e *editor) speaksMI() bool { return strings.HasPrefix(e.interpreter, "mi") }

// takeTTY removes the --tty that VS Code adds after all other arguments, and so after the program's.
func (e *editor) takeTTY(args []string) []string {
	if len(args) != 0 && e.speaksMI() {
		if tty, found := strings.CutPrefix(args[len(args)-1], "--tty="); found {
			e.tty, args = tty, args[:len(args)-1]
		}
	}
	return args
}

// adapt gives gdb the editor's flags, and puts this process between the two. What it opens lasts as long as the process.
func (e *editor) adapt(build *host.BuildOptions, o *host.GDBOptions) error {
	if e.interpreter != "" {
		o.Args = append(o.Args, "--interpreter="+e.interpreter)
	}
	if e.speaksMI() {
		// An editor needs this for -exec-interrupt, and cannot set it once gdb is attached.
		o.Args = append(o.Args, "-iex", "set mi-async on")
		fromEditor, toGDB, err := os.Pipe()
		if err != nil {
			return err
		}
		o.Input, o.Output, build.Diagnostics = fromEditor, &e.records, console{&e.records}
		go e.passCommands(toGDB)
	}
	if e.speaksMI() || e.tty != "" {
		o.Machine.Stdout, o.Machine.Stderr = e, e
	}
	if e.tty != "" {
		return e.useTerminal(e.tty)
	}
	return nil
}

func (e *editor) useTerminal(path string) error {
	terminal, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|syscall.O_NOCTTY, 0)
	if err != nil {
		return fmt.Errorf("the terminal for the program's output: %w", err)
	}
	e.terminal.Store(terminal)
	return nil
}

// Write shows the program's output on its terminal or, if the editor has named none, in gdb's console.
func (e *editor) Write(output []byte) (int, error) {
	if terminal := e.terminal.Load(); terminal != nil {
		return terminal.Write(output)
	}
	return console{&e.records}.Write(output)
}

// A command may begin with a number, which gdb repeats in its answer.
var (
	runPattern      = regexp.MustCompile(`^(\d*)-exec-run(?:\s+--all)?\s*$`)
	terminalPattern = regexp.MustCompile(`^\d*-inferior-tty-set\s+"?([^"\s]+)`)
)

// passCommands hands the editor's commands to gdb. It sees to the two that gdb carries out only for a program that it starts itself.
func (e *editor) passCommands(gdb *os.File) {
	defer gdb.Close()
	for in := bufio.NewReader(os.Stdin); ; {
		command, err := in.ReadString('\n')
		if match := terminalPattern.FindStringSubmatch(command); match != nil {
			if err := e.useTerminal(match[1]); err != nil {
				fmt.Fprintln(console{&e.records}, "backplane:", err)
			}
		}
		if !e.records.hasRun.Load() {
			command = runPattern.ReplaceAllString(command, "$1-exec-continue\n")
		}
		if _, lost := gdb.WriteString(command); err != nil || lost != nil {
			return
		}
	}
}

// records is the output that the editor reads.
type records struct {
	hasRun  atomic.Bool // gdb has said that the program runs
	partial []byte      // the start of gdb's next line

	mu sync.Mutex // held while a record is written
}

// Write passes gdb's output on, a whole line at a time. What the server prints, such as a report, comes
// as the target's output, which Emacs does not show. So it is passed on as the console's.
func (r *records) Write(data []byte) (int, error) {
	r.partial = append(r.partial, data...)
	for end := bytes.IndexByte(r.partial, '\n'); end >= 0; end = bytes.IndexByte(r.partial, '\n') {
		line := r.partial[:end+1]
		if r.partial = r.partial[end+1:]; bytes.HasPrefix(line, []byte(`@"`)) {
			line[0] = '~'
		} else if bytes.HasPrefix(line, []byte("*running")) {
			r.hasRun.Store(true)
		}
		if err := r.send(line); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

// send takes r.mu.
func (r *records) send(record []byte) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, err := os.Stdout.Write(record)
	return err
}

// A console takes text that the editor is to show in gdb's console.
type console struct{ records *records }

func (c console) Write(text []byte) (int, error) {
	record := []byte(`~"`)
	for _, b := range text {
		switch {
		case b == '\n':
			record = append(record, `\n`...)
		case b == '"' || b == '\\':
			record = append(record, '\\', b)
		case b < ' ' || b > '~':
			record = fmt.Appendf(record, `\%03o`, b)
		default:
			record = append(record, b)
		}
	}
	return len(text), c.records.send(append(record, "\"\n"...))
}
