package monitor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// A need is what a command cannot do without.
type need int

const (
	nothing     need = iota
	anyView          // a machine or a core file
	stoppedView      // the same, and a running machine is stopped for the moment
	liveMachine
)

type command struct {
	Name    string `json:"name"`
	Args    string `json:"arguments"` // those in brackets may be left out
	Summary string `json:"summary"`
	Details string `json:"details,omitempty"`

	needs need
	run   func(c *session, ctx context.Context, args string) (reply, error)
	words func(c *session, prefix string) []string // for completion
}

const aboutExpressions = `An expression has names, numbers, and C's . -> [] * & + - / % and parentheses. A static is NAME,
FUNCTION::NAME or FILE::NAME. 'in PID' looks at that process's locals first, and takes its
thread-local variables. 'on SBC' chooses whose local memory an address or a kernel symbol means.
ADDRESS+N is N bytes further on.`

const aboutExpect = `It takes the output up to the end of the match. It fails after TIME, 10s by default, or when the
program stops. Put PATTERN in double quotes to keep spaces at its ends. A failure gives a script the status 1.`

const aboutAssert = `OPERATOR is == != < <= > or >=, and VALUE is as for set. Without them, the value must not be 0.
$state is as status gives it, such as exited, and $status is the exit status. A failure gives a script the status 1.`

const aboutConditions = `A CONDITION compares expressions by == != < <= > or >=, and joins comparisons by && || ! and
parentheses. $pid is the process for which it is evaluated.`

const aboutBreak = "A process type stands for its body. A condition may name the function's locals.\n" + aboutConditions

const aboutWatch = `It stops after each write by any process, even of the same value, and shows the writer, its line
and the old and new values. It watches the memory that EXPRESSION names now: 4 bytes at a bare address,
unless size says 1, 2 or 8. A condition may name EXPRESSION, $old, $new and statics.
` + aboutConditions

const aboutList = `Alone, it shows where the machine stopped, and then goes on from the last listing. PLACE is FILE:LINE,
LINE, FIRST,LAST, FILE:FIRST,LAST, a function, a process type or a file. > marks the current line, and * a breakpoint.`

const aboutSteps = "The default is the process that stopped the machine."

func commands() []command {
	return []command{
		{"load", "FILE... [-- ARGS]", "build or load another program", "It replaces the program or the core file, and the breakpoints.", nothing, (*session).load, files},
		{"run", "[ARGS]", "start the program, and return at once", "A program that has ended starts afresh. ARGS replace its arguments.", liveMachine, (*session).run, files},
		{"wait", "[TIME]", "wait until the program stops or ends", "It also returns after TIME, such as 2s, or when the program can do nothing without input.", liveMachine, (*session).wait, nil},
		{"stop", "", "stop every SBC", "Ctrl-C does the same.", liveMachine, (*session).stop, nil},
		{"continue", "", "let the program go on, and return at once", "", liveMachine, (*session).resume, nil},
		{"reset", "", "put the program back before its start", "Breakpoints stay, and so do watchpoints on static variables. Input that was not read is dropped.", liveMachine, (*session).reset, nil},
		{"kill", "PID", "abort a process and its descendants", "After a deadlock, 'continue' then lets the others try again.", liveMachine, (*session).kill, pids},
		{"break", "[FILE:LINE | FUNCTION] [if CONDITION]", "set a breakpoint, or list them", aboutBreak, liveMachine, (*session).setBreak, places},
		{"watch", "[EXPRESSION] [size BYTES] [in PID] [if CONDITION]", "stop when a variable is written, or list the watchpoints", aboutWatch, liveMachine, (*session).setWatch, symbols},
		{"delete", "[NUMBER]", "delete a breakpoint or a watchpoint, or all of them", "", liveMachine, (*session).deleteBreak, nil},
		{"step", "[PID]", "take a process to its next source line", aboutSteps, liveMachine, stepper((*control.Target).Step), pids},
		{"next", "[PID]", "take a process to its next source line, passing over calls", aboutSteps, liveMachine, stepper((*control.Target).Next), pids},
		{"finish", "[PID]", "run until a process's function returns, and show the value", aboutSteps, liveMachine, stepper((*control.Target).Finish), pids},
		{"input", "[TEXT | \"TEXT\" | < FILE]", "feed the program's standard input", "Plain TEXT gets a newline. In quotes it is sent as it is, with escapes such as \\n.", liveMachine, (*session).feed, files},
		{"eof", "", "end the program's standard input", "", liveMachine, (*session).endInput, nil},
		{"serial", "[send TEXT | expect PATTERN]", "talk on the serial line", "send is as input, and expect as expect. Alone, it takes and shows what the program has sent.", liveMachine, (*session).talk, serialWords},
		{"raise", "IRQ", "raise an interrupt", "It waits until some process has associated it.", liveMachine, (*session).raise, nil},
		{"disk", "stall | resume | fail | repair", "make the disk misbehave, or behave again", "A stalled disk keeps its requests waiting. A failing one answers each with an error.", liveMachine, (*session).disk, diskWords},
		{"gdb", "[GDB-ARGS]", "lend the machine to gdb", "Quitting gdb comes back here, and kills nothing. A script waits for your own gdb instead.", liveMachine, (*session).gdb, nil},
		{"status", "", "say whether the program runs, or why it does not", "", nothing, func(c *session, _ context.Context, _ string) (reply, error) { return c.status(), nil }, nil},

		{"ps", "", "list the processes", "PRI shows a process's own priority in brackets while it inherits a higher one. MARGIN is stack\nthat has never been written. A ~ marks the place where a running process was last seen.", anyView, (*session).ps, nil},
		{"why", "[PID]", "follow a process's waits, or find every cycle of waits", "", stoppedView, (*session).why, pids},
		{"calls", "[PID]", "list the calls that wait for a process, with their arguments", "Without PID, those of every process.", stoppedView, (*session).calls, pids},
		{"locks", "", "list locks and events, with their holders and waiters", "A lock that nobody waits for is found only if it is in a static variable.", anyView, (*session).locks, nil},
		{"bt", "[PID]", "show a process's backtrace", "", stoppedView, (*session).backtrace, pids},
		{"locals", "[PID]", "show the variables in each of a process's frames", "Build with -O0 to keep them all.", stoppedView, (*session).locals, pids},
		{"list", "[PLACE | in PID]", "show source lines", aboutList, stoppedView, (*session).list, places},
		{"regs", "[PID]", "show a process's registers", "A process in a kernel call has only pc, sp, tp and s0.", stoppedView, (*session).regs, pids},
		{"sbcs", "", "list the SBCs", "", anyView, (*session).sbcs, nil},
		{"top", "[FRAMES]", "watch which processes keep the SBCs busy", "At a terminal it goes on until q is pressed. A script gets one frame.", anyView, (*session).top, nil},

		{"print", "EXPRESSION [in PID] [on SBC]", "show a variable by its type", aboutExpressions, anyView, (*session).print, symbols},
		{"x", "ADDRESS [BYTES] [in PID] [on SBC]", "show memory, by address or symbol", aboutExpressions, anyView, (*session).examine, symbols},
		{"set", "TARGET [=] VALUE [size BYTES] [in PID] [on SBC]", "change a variable or memory", "At a bare address it writes 4 bytes, unless size says 1, 2 or 8.\n" + aboutExpressions, liveMachine, (*session).set, symbols},
		{"dis", "[ADDRESS | FILE:LINE] [COUNT]", "disassemble a function, or COUNT instructions", "The default is where the machine stopped.", anyView, (*session).disassemble, symbols},
		{"map", "", "show the memory map", "", anyView, (*session).memoryMap, nil},
		{"dump", "FILE", "write a core file, for backplane monitor --core", "It holds the program's memory, and so its environment.", liveMachine, (*session).dump, files},
		{"trace", "FILE", "write the timeline so far, as .html or .json", "The monitor must have been started with --tracing.", liveMachine, (*session).trace, files},

		{"expect", "PATTERN [within TIME]", "wait for output that matches a regular expression", aboutExpect, liveMachine, (*session).expect, nil},
		{"assert", "EXPRESSION [OPERATOR VALUE] [in PID] [on SBC]", "check a variable, $state or $status", aboutAssert, anyView, (*session).assert, symbols},

		{"help", "[COMMAND]", "list the commands, or explain one", "", nothing, (*session).help, commandNames},
		{"quit", "", "end the program and leave", "So does the end of standard input.", nothing, (*session).quit, nil},
	}
}

var aliases = map[string]string{"b": "break", "c": "continue", "l": "list", "n": "next", "p": "print", "q": "quit", "r": "run", "s": "step", "send": "input", "exit": "quit", "?": "help"}

func findCommand(name string) (command, error) {
	var similar []string
	for _, cmd := range commands() {
		if cmd.Name == name || cmd.Name == aliases[name] {
			return cmd, nil
		}
		if strings.HasPrefix(cmd.Name, name[:min(2, len(name))]) {
			similar = append(similar, cmd.Name)
		}
	}
	if len(similar) != 0 {
		return command{}, fmt.Errorf("unknown command %.40q: did you mean %s? 'help' lists them all", name, strings.Join(similar, " or "))
	}
	return command{}, fmt.Errorf("unknown command %.40q: 'help' lists the commands", name)
}

func firstWord(text string) (word, rest string) {
	if i := strings.IndexFunc(text, unicode.IsSpace); i >= 0 {
		return text[:i], strings.TrimSpace(text[i:])
	}
	return text, ""
}

var errUsage = errors.New("usage")

func (cmd command) usage() string { return strings.TrimSpace(cmd.Name + " " + cmd.Args) }

func (cmd command) invoke(ctx context.Context, c *session, args string) (r reply, err error) {
	switch {
	case cmd.needs == liveMachine && c.saved != nil:
		err = fmt.Errorf("%s needs a live machine, and this is a core file: 'load FILE' starts one", cmd.Name)
	case cmd.needs != nothing && c.target == nil && c.saved == nil:
		err = errors.New("no program is loaded: use 'load FILE'")
	case cmd.Args == "" && args != "", cmd.Args != "" && cmd.Args[0] != '[' && args == "":
		err = errUsage
	default:
		if cmd.needs == stoppedView {
			defer c.pause()()
		}
		r, err = cmd.run(c, ctx, args)
	}
	if err == errUsage {
		err = fmt.Errorf("usage: %s", cmd.usage())
	}
	return r, err
}

func (c *session) help(_ context.Context, name string) (reply, error) {
	if name != "" {
		cmd, err := findCommand(name)
		text := strings.TrimSpace(cmd.usage() + ": " + cmd.Summary + "\n" + cmd.Details)
		if example := examples[cmd.Name]; example != "" {
			text += "\nExample: " + example
		}
		return sentence(cmd, "%s", text), err
	}
	return reply{commands(), func(w io.Writer) {
		t := report.NewTable(w)
		for _, cmd := range commands() {
			brief, _, _ := strings.Cut(cmd.usage(), " [in ")
			t.Row(strings.TrimSuffix(brief, " [size BYTES]"), cmd.Summary)
		}
		t.End()
	}}, nil
}

func (c *session) quit(context.Context, string) (reply, error) {
	if c.done = true; c.target != nil {
		c.target.Stop() // so that its last output goes with the answer
	}
	return reply{data: struct{}{}}, nil
}

// complete returns the ways to finish the last word of a line, and that word.
func (c *session) complete(line string) (word string, ways []string) {
	line = strings.TrimLeft(line, " ")
	word, words := line, commandNames
	if name, _, found := strings.Cut(line, " "); found {
		cmd, _ := findCommand(name)
		word, words = line[strings.LastIndexAny(line, " *&([<=>!|")+1:], cmd.words
		if (cmd.Name == "break" || cmd.Name == "watch") && strings.Contains(line, " if ") {
			words = symbols
		}
	}
	if words != nil {
		ways = slices.DeleteFunc(words(c, word), func(way string) bool {
			return !strings.HasPrefix(way, word) || strings.ContainsFunc(way, func(r rune) bool { return !unicode.IsPrint(r) })
		})
	}
	slices.Sort(ways)
	return word, slices.Compact(ways)
}
