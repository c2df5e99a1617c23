package tests

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// An editor drives backplane gdb through gdb's machine interface.
type editor struct {
	t      *testing.T
	cmd    *exec.Cmd
	in     io.Writer
	out    *bufio.Reader
	tokens int
	seen   string // all records so far
}

func startEditor(t *testing.T, dir string, args ...string) *editor {
	cmd := command(t, dir, args...)
	in, err := cmd.StdinPipe()
	failOn(t, err)
	return &editor{t: t, cmd: cmd, in: in, out: startMerged(t, cmd)}
}

var miRecord = regexp.MustCompile(`^(\(gdb\) |\d*[\^*=][a-z-]+(,.*)?|[~&]"([^"\\]|\\.)*")\n$`)

// await returns the next record that begins with a prefix. Every line must be a record.
func (e *editor) await(prefix string) string {
	e.t.Helper()
	for {
		line, err := e.out.ReadString('\n')
		if e.seen += line; !miRecord.MatchString(line) {
			e.t.Fatalf("no record %s, but %q (%v):\n%s", prefix, line, err, e.seen)
		}
		if strings.HasPrefix(line, prefix) {
			return line
		}
	}
}

// ask sends a command, whose answer must match the patterns in order.
func (e *editor) ask(command string, patterns ...string) {
	e.t.Helper()
	e.tokens++
	fmt.Fprintf(e.in, "%d%s\n", e.tokens, command)
	inOrder(e.t, e.await(fmt.Sprint(e.tokens, "^")), patterns...)
}

// move sends a command that lets the program run. Its next stop must match the patterns in order.
func (e *editor) move(command string, patterns ...string) {
	e.t.Helper()
	e.ask(command, `\^running`)
	inOrder(e.t, e.await("*stopped"), patterns...)
}

func (e *editor) leave() {
	e.t.Helper()
	e.ask("-gdb-exit", `\^exit`)
	io.Copy(io.Discard, e.out)
	failOn(e.t, e.cmd.Wait())
}

const editedProgram = `#include <stdio.h>
#warning "half done"
volatile int more = 1;
process spec greeter(int n);
process body greeter(n)
{
	int twice = 2 * n;
	printf("\"caf\u00e9\"> ");
	while (more) continue;
}
int main(void) { create greeter(4); return 3; }
`

// These are the arguments and the first commands of VS Code's C/C++ extension, with the launch.json of the manual.
func TestAnEditorDebugsCThroughPipes(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", editedProgram, "terminal", "")
	e := startEditor(t, dir, words("--interpreter=mi gdb --gdb=-nx p.cc -- one --tty=terminal")...)
	e.ask("-gdb-set target-async on")
	e.ask("-enable-pretty-printing", `\^done`)
	e.ask(`-interpreter-exec console "set pagination off"`, `\^done`)
	e.ask("-break-insert -f main", `\^done`)
	e.ask("-break-insert -f "+filepath.Join(dir, "p.cc")+":7", `\^done`, `line="7"`)
	e.move("-exec-continue", `breakpoint-hit`, `func="main"`)
	e.move("-exec-continue", `breakpoint-hit`, `fullname="`+regexp.QuoteMeta(filepath.Join(dir, "p.cc"))+`",line="7"`, `thread-id="2"`)
	e.ask("-thread-info", `name="greeter"`, `current-thread-id="2"`)
	e.move("-exec-next --thread 2", `end-stepping-range`, `line="8"`)
	e.ask("-stack-list-variables --thread 2 --frame 0 --simple-values", `name="twice",type="int",value="8"`)
	e.move("-exec-next --thread 2", `line="9"`)
	e.ask("-exec-continue", `\^running`)
	e.ask("-exec-interrupt", `\^done`)
	inOrder(t, e.await("*stopped"), `signal-name="SIGINT"`)
	e.ask(`-var-create more * "more"`, `value="1"`)
	e.ask("-var-assign more 0", `value="0"`)
	e.move("-exec-continue", `exit-code="03"`)
	e.leave()
	inOrder(t, e.seen, `^~".*half done`)
	if output := read(t, dir, "terminal"); output != `"café"> ` {
		t.Errorf("the terminal has %q", output)
	}
}

func TestAnEditorWithoutATerminalGetsOutputAsRecords(t *testing.T) {
	t.Parallel()
	e := startEditor(t, folder(t, "p.cc", editedProgram), words("gdb -i=mi --gdb=-nx p.cc")...)
	e.ask("-break-insert p.cc:9", `\^done`)
	e.move("-exec-run", `line="9"`)
	e.ask("-exec-run", `\^error`) // it cannot be started afresh
	e.ask(`-interpreter-exec console "monitor ps"`, `\^done`)
	e.leave()
	inOrder(t, strings.ReplaceAll(e.seen, "\"\n~\"", ""), regexp.QuoteMeta(`\"caf\303\251\"> `), `^~".*greeter \(pid 2\) on SBC \d is running`)
}

// These are the first commands of Emacs's M-x gdb.
func TestAnEditorDebugsGo(t *testing.T) {
	t.Parallel()
	dir := folder(t, "terminal", "")
	source, err := filepath.Abs(filepath.Join(debuggedSource, "main.go"))
	failOn(t, err)
	e := startEditor(t, dir, "gdb", "-i=mi", "--gdb=-nx", "--sbcs", "2", debugged(t), "--", "workers")
	e.ask("-inferior-tty-set "+filepath.Join(dir, "terminal"), `\^done`)
	e.ask("-gdb-set height 0", `\^done`)
	e.ask("-gdb-set non-stop 1", `\^error`)
	e.ask("-enable-pretty-printing", `\^done`)
	e.ask("-file-list-exec-source-file", `fullname="`+regexp.QuoteMeta(source))
	e.ask("-list-target-features", `async`)
	e.ask(`-break-insert -t -c "id == 1" `+source+withLines(t, ":@deep"), `\^done`)
	e.move("-exec-run", `breakpoint-hit`, `func="main.worker"`, `name="id",value="1"`)
	e.ask("-thread-info", `name="main"`, `name="task main.worker"`)
	e.move("-exec-step", `func="main.depth"`)
	e.ask("-stack-list-frames 0 1", `func="main.depth"`, `func="main.worker"`)
	e.move("-exec-finish", `function-finished`, `func="main.worker"`)
	e.move("-exec-next", withLines(t, `line="@count"`))
	e.ask(`-var-create total * "total"`, `value="300"`)
	e.move("-exec-continue --all", `exited-normally`)
	e.leave()
	if output, _ := os.ReadFile(filepath.Join(dir, "terminal")); string(output) != "done" {
		t.Errorf("the terminal has %q", output)
	}
}
