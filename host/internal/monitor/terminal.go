package monitor

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

const (
	prompt         = "(backplane) "
	ctrlC          = 3
	ctrlE          = 5
	ctrlU          = 21
	maxCompletions = 100 // of completing a word, that are listed

	// A line that the program has not ended is shown above the prompt after this long.
	partialLineDelay = 100 * time.Millisecond
)

// terminal is a line editor that shares its screen with the program. It is raw
// throughout, so Ctrl-C is a key and no signal.
type terminal struct {
	editor  *term.Terminal
	screen  *os.File
	cooked  *term.State
	keys    chan byte // closed at the end of input
	stops   chan struct{}
	resizes chan os.Signal
	lent    sync.Mutex // held by whoever reads the keyboard

	mu        sync.Mutex
	prompting bool
	partial   []byte // a line kept back while prompting
	partials  int    // how many have been
	midLine   bool
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// openTerminal returns nil if nobody is at one.
func openTerminal(json bool, complete func(line string) (word string, ways []string)) (t *terminal, err error) {
	t = &terminal{screen: os.Stdout, keys: make(chan byte, 1<<16), stops: make(chan struct{}, 1), resizes: make(chan os.Signal, 1)}
	if json || !isTerminal(os.Stdout) {
		t.screen = os.Stderr
	}
	if !isTerminal(os.Stdin) || !isTerminal(t.screen) {
		return nil, nil
	}
	if t.cooked, err = term.MakeRaw(unix.Stdin); err != nil {
		return nil, fmt.Errorf("setting up the terminal: %w", err)
	}
	// What a pipeline makes of standard output comes to the screen by another way.
	if mode, err := unix.IoctlGetTermios(unix.Stdin, unix.TCGETS); err == nil && !isTerminal(os.Stdout) {
		mode.Oflag |= unix.OPOST
		unix.IoctlSetTermios(unix.Stdin, unix.TCSETS, mode)
	}
	t.editor = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{t, t.screen}, prompt)
	t.editor.AutoCompleteCallback = func(line string, pos int, key rune) (string, int, bool) {
		if key != '\t' {
			return "", 0, false
		}
		more := t.choose(complete(line[:pos]))
		return line[:pos] + more + line[pos:], pos + len(more), true
	}
	t.editor.SetSize(t.size())
	signal.Notify(t.resizes, unix.SIGWINCH)
	go func() {
		for range t.resizes {
			t.editor.SetSize(t.size())
		}
	}()
	go t.listen()
	return t, nil
}

func (t *terminal) close() {
	signal.Stop(t.resizes)
	close(t.resizes)
	t.endLine()
	term.Restore(unix.Stdin, t.cooked)
}

func (t *terminal) size() (width, height int) {
	if width, height, _ = term.GetSize(int(t.screen.Fd())); width <= 0 || height <= 0 {
		return 80, 24
	}
	return width, height
}

func (t *terminal) listen() {
	defer close(t.keys)
	for key := []byte{0}; ; {
		n, err := t.readKey(key)
		if err != nil {
			return
		} else if n == 0 {
			continue
		}
		if key[0] != ctrlC {
			t.keys <- key[0]
			continue
		}
		if len(t.stops) == 0 {
			t.stops <- struct{}{}
		}
		t.keys <- ctrlE // together they clear the line
		t.keys <- ctrlU
	}
}

// readKey reads nothing if the key has gone to a borrower.
func (t *terminal) readKey(key []byte) (int, error) {
	input := []unix.PollFd{{Fd: int32(unix.Stdin), Events: unix.POLLIN}}
	unix.Poll(input, -1)
	t.lent.Lock()
	defer t.lent.Unlock()
	if ready, _ := unix.Poll(input, 0); ready <= 0 {
		return 0, nil
	}
	return os.Stdin.Read(key)
}

// lend lets another program have the terminal as the shell left it.
func (t *terminal) lend(borrow func()) {
	t.lent.Lock()
	defer t.lent.Unlock()
	if raw, err := term.GetState(unix.Stdin); err == nil {
		defer term.Restore(unix.Stdin, raw)
	}
	term.Restore(unix.Stdin, t.cooked)
	borrow()
}

// interrupts yields each Ctrl-C. A script, whose terminal is nil, has none.
func (t *terminal) interrupts() <-chan struct{} {
	if t == nil {
		return nil
	}
	return t.stops
}

// Read gives the editor one key at a time, so that it takes none that are meant for top.
func (t *terminal) Read(p []byte) (int, error) {
	key, open := <-t.keys
	if !open {
		return 0, io.EOF
	}
	p[0] = key
	return 1, nil
}

func (t *terminal) readLine() (string, error) {
	t.setPrompting(true)
	defer t.setPrompting(false)
	line, err := t.editor.ReadLine()
	if err != nil {
		io.WriteString(t.screen, "\r\n")
	}
	return line, err
}

func (t *terminal) setPrompting(on bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.finishLine()
	t.prompting = on
}

// choose returns what all ways add to word, and lists them if that is nothing.
func (t *terminal) choose(word string, ways []string) string {
	if len(ways) == 0 {
		return ""
	}
	common := []rune(ways[0])
	for !strings.HasPrefix(ways[len(ways)-1], string(common)) {
		common = common[:len(common)-1]
	}
	more := strings.TrimPrefix(string(common), word)
	if len(ways) == 1 && !strings.HasSuffix(ways[0], "/") && !strings.HasSuffix(ways[0], ":") {
		return more + " "
	}
	if len(ways) > maxCompletions {
		ways = append(ways[:maxCompletions], fmt.Sprintf("and %d more", len(ways)-maxCompletions))
	}
	if more == "" && len(ways) > 1 {
		t.endLine()
		fmt.Fprintln(t, strings.Join(ways, "  "))
	}
	return more
}

// share returns the way to write to f without spoiling the prompt.
func (t *terminal) share(f *os.File) io.Writer {
	if isTerminal(f) {
		return t
	}
	return f
}

// Write shows text above the prompt.
func (t *terminal) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	text := append(t.partial, p...)
	whole := len(text)
	if t.prompting {
		whole = bytes.LastIndexByte(text, '\n') + 1
	}
	if whole < len(text) && (len(t.partial) == 0 || whole != 0) {
		t.partials++
		number := t.partials
		time.AfterFunc(partialLineDelay, func() { t.showPartial(number) })
	}
	if t.partial = text[whole:]; whole == 0 {
		return len(p), nil
	}
	t.midLine = text[whole-1] != '\n'
	_, err := t.editor.Write(text[:whole])
	return len(p), err
}

// showPartial prints partial line number, if it is still kept back. A later one has its own timer.
func (t *terminal) showPartial(number int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if number == t.partials && len(t.partial) != 0 {
		t.finishLine()
	}
}

// endLine makes what comes next begin a line.
func (t *terminal) endLine() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.finishLine()
}

func (t *terminal) finishLine() {
	if t.midLine || len(t.partial) != 0 {
		t.editor.Write(append(t.partial, '\n'))
	}
	t.midLine, t.partial = false, nil
}
