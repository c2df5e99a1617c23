package monitor

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// maxHeld bounds the program's output that is kept back from one stream.
const maxHeld = 16 * abi.MiB

// A reply is a command's answer in both of its forms.
type reply struct {
	data any
	text func(io.Writer) // nil for silence
}

func sentence(data any, format string, args ...any) reply {
	return reply{data, func(w io.Writer) { fmt.Fprintf(w, format+"\n", args...) }}
}

// streams shares standard output and standard error between the session and the program.
type streams struct {
	out, errs      io.Writer
	stdout, stderr *outputBuffer // the program's
	json           bool
}

func newStreams(out, errs io.Writer, json bool) streams {
	if json {
		return streams{out, errs, &outputBuffer{to: errs, holding: true}, &outputBuffer{to: errs, holding: true}, true}
	}
	return streams{out, errs, &outputBuffer{to: out}, &outputBuffer{to: errs}, false}
}

// hold keeps the program's output back until release.
func (s streams) hold() {
	s.stdout.hold(true)
	s.stderr.hold(true)
}

func (s streams) release() {
	s.stdout.hold(false)
	s.stderr.hold(false)
}

// controls are the control characters that encoding/json lets through.
var controls = regexp.MustCompile(`[\x{7f}-\x{9f}]`)

func (s streams) answer(command string, r reply, failure error) error {
	if !s.json {
		if failure != nil {
			return s.write(s.errs, s.stderr, "error: "+failure.Error()+"\n")
		}
		return s.say(r)
	}
	answer := struct {
		Command string `json:"command"`
		OK      bool   `json:"ok"`
		Result  any    `json:"result,omitempty"`
		Error   string `json:"error,omitempty"`
		Stdout  string `json:"stdout,omitempty"`
		Stderr  string `json:"stderr,omitempty"`
	}{command, failure == nil, r.data, "", s.stdout.take(), s.stderr.take()}
	if failure != nil {
		answer.Result, answer.Error = nil, failure.Error()
	}
	line, err := json.Marshal(answer)
	if err == nil {
		line = controls.ReplaceAllFunc(line, func(c []byte) []byte { return fmt.Appendf(nil, `\u%04x`, c[len(c)-1]) })
		_, err = s.out.Write(append(line, '\n'))
	}
	return err
}

func (s streams) say(r reply) error {
	if r.text == nil {
		return nil
	}
	var text strings.Builder
	r.text(&text)
	return s.write(s.out, s.stdout, text.String())
}

// write puts plain text on lines of its own.
func (s streams) write(w io.Writer, program *outputBuffer, text string) error {
	lines := strings.Split(text, "\n")
	for i := range lines {
		lines[i] = snapshot.Printable(lines[i])
	}
	program.mu.Lock()
	defer program.mu.Unlock()
	if t, ok := w.(*terminal); ok {
		t.endLine()
	} else if program.midLine {
		lines[0], program.midLine = "\n"+lines[0], false
	}
	_, err := io.WriteString(w, strings.Join(lines, "\n"))
	return err
}

// An outputBuffer passes one of the program's streams on, or keeps it back while there is room.
type outputBuffer struct {
	mu      sync.Mutex
	to      io.Writer
	holding bool
	held    []byte
	midLine bool
}

func (h *outputBuffer) Write(p []byte) (int, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.held = append(h.held, p...); h.holding && len(h.held) < maxHeld {
		return len(p), nil
	}
	return len(p), h.pass()
}

func (h *outputBuffer) pass() (err error) {
	if len(h.held) != 0 {
		_, err = h.to.Write(h.held)
		h.held, h.midLine = h.held[:0], !bytes.HasSuffix(h.held, []byte("\n"))
	}
	return err
}

func (h *outputBuffer) hold(on bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.holding = on; !on {
		h.pass()
	}
}

// take returns what is held, except a character whose end has not come.
func (h *outputBuffer) take() string {
	h.mu.Lock()
	defer h.mu.Unlock()
	end := len(h.held)
	for i := max(0, end-utf8.UTFMax+1); i < end; i++ {
		if !utf8.FullRune(h.held[i:]) {
			end = i
		}
	}
	text := string(h.held[:end])
	h.held = h.held[end:]
	return text
}
