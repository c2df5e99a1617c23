package tests

import (
	"bufio"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// A keyboard is the far side of the monitor's terminal.
type keyboard struct {
	t      *testing.T
	cmd    *exec.Cmd
	pty    *os.File
	screen *bufio.Reader
}

// onTerminal starts a command whose streams are a terminal.
func onTerminal(t *testing.T, cmd *exec.Cmd) keyboard {
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 24, Cols: 200})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { terminal.Close() })
	return keyboard{t, cmd, terminal, bufio.NewReader(terminal)}
}

func atTerminal(t *testing.T, dir, flags string) keyboard {
	k := onTerminal(t, command(t, dir, words("monitor "+flags)...))
	k.press("", `Type 'help'`, `\(backplane\) `)
	return k
}

// press types keys, and reads until the screen has shown each pattern in turn.
func (k keyboard) press(keys string, patterns ...string) {
	k.t.Helper()
	k.pty.WriteString(keys)
	for _, pattern := range patterns {
		var shown []byte
		for want := regexp.MustCompile(pattern); !want.Match(shown); {
			b, err := k.screen.ReadByte()
			if err != nil {
				k.t.Fatalf("after %q, no %#q (%v):\n%q", keys, pattern, err, shown)
			}
			shown = append(shown, b)
		}
	}
}

// leave checks that keys end the monitor, and that the terminal is as it was.
func (k keyboard) leave(keys string) {
	k.t.Helper()
	k.press(keys)
	if err := k.cmd.Wait(); err != nil {
		k.t.Error(err)
	}
	const cooked = unix.ECHO | unix.ICANON | unix.ISIG
	if mode, err := unix.IoctlGetTermios(int(k.pty.Fd()), unix.TCGETS); err != nil || mode.Lflag&cooked != cooked {
		k.t.Errorf("the terminal was left raw (%v)", err)
	}
}

func TestMonitorAtATerminal(t *testing.T) {
	t.Parallel()
	const up, left, home, prompt = "\x1b[A", "\x1b[D", "\x01", `\(backplane\) `
	k := atTerminal(t, monitorFolder(t, "spin.cc", monitorSpinner), "spin.cc")
	k.press("rint gx\x7fo"+home+"p\r", `go = \(volatile long int\) 0\r\n`, prompt)
	k.press("set g 0"+left+left+"o\r", `go = .* 0\r\n`, prompt)
	k.press(up+up+"\r", `print go`, `go = `, prompt)
	k.press("pri\ttu\t\r", `turns = `, prompt)
	k.press("wat\ttu\t\r", `watchpoint 1 on turns`, prompt)
	k.press("b main if tu\t\r", `breakpoint 2 .* if turns`, prompt)
	k.press("delete\r", prompt)
	k.press("st\t", `status  step  stop\r\n`, prompt+"st")
	k.press("\x03nonsense\r", `unknown command "nonsense"`, prompt)

	k.press("run\r", `begun spin.cc\r\n`)
	k.press("top\r", `\x1b\[\?1049h`, `SBC 0 +\[\|{20}\] 100%`, `1 +main +0 +0 +100% +c_current`, `\x1b\[H`)
	k.press("q", `\x1b\[\?1049l`, prompt)
	k.press("\x03", `the program is stopped`, `at spin.cc:[67] in main`)
	k.press("continue\rwait\r", `wait\r\n`)
	k.press("\x03", `the program is stopped`, prompt)

	k.press("gdb -nx -batch -ex 'set var go = 4'\r", `main`, `the program is stopped`, prompt)
	k.press("continue\r", `exited with status 4`, prompt)
	k.press("load tab\t\r", `table.cc is loaded`, prompt)
	k.press("run\r", `deadlock: no process`, prompt)
	k.leave("\x04")
}

func TestMonitorShowsAProgramsPromptAtATerminal(t *testing.T) {
	t.Parallel()
	k := atTerminal(t, folder(t, "ask.c", cProgram("", `printf("name? "); for (char line[9]; fgets(line, sizeof line, stdin);) fputs(line, stdout);`)), "ask.c")
	k.press("run\r", `name\? \r\n`)
	k.press("input Ada\r", `input Ada`, `Ada\r\n`)
	k.leave("quit\r")
}

func TestMonitorScriptLendsTheMachineToGDB(t *testing.T) {
	t.Parallel()
	cmd := command(t, folder(t, "spin.cc", monitorSpinner), "monitor", "spin.cc")
	cmd.Stdin = strings.NewReader("break spin.cc:7\nrun\nwait\ndelete\ngdb\nwait")
	out := startMerged(t, cmd)
	args := []string{"-nx", "-batch"}
	for _, line := range regexp.MustCompile(`(file|target remote) /proc.*`).FindAllString(readUntil(t, out, "target remote"), 2) {
		args = append(args, "-ex", line)
	}
	gdbSays(t, exec.CommandContext(t.Context(), "gdb-multiarch", append(args, "-ex", "set var go = 8", "-ex", "detach")...), "spin.cc")
	readUntil(t, out, "exited with status 8")
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
}
